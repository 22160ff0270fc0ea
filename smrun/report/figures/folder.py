"""Keeps a folder of figures up to date, and touches no file that smrun did not write."""

import hashlib
import io
import json
from pathlib import Path

from smrun.formats.io.atomic import atomic_binary, atomic_text
from smrun.report.figures import figure_specs, save_figure
from smrun.report.latex.widths import Widths
from smrun.report.results import Results

# Lists the files that smrun wrote, each with a checksum of its contents.
MANIFEST = ".smrun-figures.json"


def write_figures(results: Results, folder: Path, format: str, widths: Widths | None) -> int:
    """Draws the report's figures into an existing folder, and returns how many there are.

    A figure that an earlier report drew in another format is redrawn in that format too. One
    that the report no longer has is removed, unless someone has changed the file since. Figures
    for a page of the given `widths` have no title, because the document gives them a caption.
    """
    specs = figure_specs(results)
    checksums = _unchanged_files(folder)
    try:
        for name in dict.fromkeys([*(f"{figure_id}.{format}" for figure_id in specs), *checksums]):
            figure_id, _, suffix = name.rpartition(".")
            if figure_id not in specs:
                (folder / name).unlink()
                del checksums[name]
                continue
            picture = io.BytesIO()
            spec = specs[figure_id]
            save_figure(results, spec, picture, suffix, titled=widths is None, widths=widths)
            with atomic_binary(folder / name) as stream:
                stream.write(picture.getvalue())
            checksums[name] = _checksum(picture.getvalue())
    finally:
        with atomic_text(folder / MANIFEST) as manifest:
            json.dump(checksums, manifest, indent=1)
    return len(specs)


def _unchanged_files(folder: Path) -> dict[str, str]:
    try:
        listed = dict(json.loads((folder / MANIFEST).read_bytes()))
    except (OSError, ValueError, TypeError):
        return {}
    # Only the folder's own entries are considered, so a name in the list cannot lead elsewhere.
    pictures = (path for path in folder.iterdir() if path.suffix in (".png", ".svg", ".pdf"))
    ours = (path for path in pictures if path.name in listed and path.is_file())
    return {p.name: listed[p.name] for p in ours if _checksum(p.read_bytes()) == listed[p.name]}


def _checksum(contents: bytes) -> str:
    return hashlib.sha256(contents).hexdigest()
