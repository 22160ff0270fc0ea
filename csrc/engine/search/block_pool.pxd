# A pool of good sequences that differ from each other, and how children are made from them.

from libc.stdint cimport int32_t
from libcpp.algorithm cimport stable_sort
from libcpp.utility cimport move
from libcpp.vector cimport vector

from smrun._kernels.engine.model.job_data cimport JobData
from smrun._kernels.engine.search.block_moves cimport BlockMove, Place, Segment
from smrun._kernels.engine.search.block_sequence cimport BlockSequence, Score, is_better
from smrun._kernels.rng cimport Rng, below, chance
from smrun._kernels.types cimport Flag, Index, Job, Time


cdef enum:
    SHORTEST_STRETCH = 3  # jobs that a child takes from its second parent
    LONGEST_STRETCH = 40
    MUTATION_WIDTH = 25  # positions
    AT_START = -1  # see `Member`
    REJECTED = -2


cdef struct Member:
    vector[Job] order
    Score score
    vector[int32_t] follows  # by job, the family before it, or AT_START or REJECTED


cdef inline void add_member(vector[Member]& pool, BlockSequence sequence) noexcept nogil:
    cdef int32_t family = AT_START
    cdef Job job
    cdef Index k
    pool.resize(pool.size() + 1)
    cdef Member* member = &pool.back()
    member.order, member.score = sequence.order, sequence.score()
    member.follows.assign(sequence.n, REJECTED)
    for k in range(member.score.running):
        job = member.order[k]
        member.follows[job] = family
        family = sequence.data.setups[job].family if sequence.data.has_setups else job


cdef inline Index distance(const Member& one, const Member& other) noexcept nogil:
    """How many jobs follow another family in one sequence than in the other."""
    cdef int32_t differences = 0
    cdef size_t job
    for job in range(one.follows.size()):
        differences += one.follows[job] != other.follows[job]
    return differences


cdef inline bint is_fitter(const Member& one, const Member& other) noexcept nogil:
    return is_better(one.score, other.score)


cdef inline void keep_survivors(
    vector[Member]& pool, size_t size, Index least_distance
) noexcept nogil:
    """Keep up to `size` members, from the best down, and skip any that is too near a kept one."""
    cdef size_t kept = 0, k, rival
    stable_sort(pool.begin(), pool.end(), &is_fitter)
    for k in range(pool.size()):
        rival = 0
        while rival < kept and distance(pool[k], pool[rival]) >= least_distance:
            rival += 1
        if rival == kept and kept < size:
            if kept < k:
                pool[kept] = move(pool[k])
            kept += 1
    pool.resize(kept)


cdef inline Index cross(
    JobData data, const Member& one, const Member& other, Rng* rng, vector[Job]& child
) noexcept nogil:
    """Make a child that is like `other` in a random stretch, and like `one` elsewhere.

    Returns how many of its jobs run.
    """
    cdef Index count = min(one.score.running, other.score.running)
    cdef Index length = SHORTEST_STRETCH + below(rng, min(count // 2 + 1, LONGEST_STRETCH))
    cdef Index first = below(rng, count + length) - length + 1
    cdef Index end = min(first + length, count)
    first = min(max(first, 0), end)
    child.clear()
    if data.has_precedence:
        return reorder_stretch(one, other, first, end, child)
    return transplant_stretch(one, other, first, end, rng, child)


cdef inline Index transplant_stretch(
    const Member& one, const Member& other, Index first, Index end, Rng* rng, vector[Job]& child
) noexcept nogil:
    """The stretch of `other` keeps its position, or goes where `one` has its first or last job.

    The jobs that `one` has at its positions are rejected if `other` rejects them.
    """
    cdef vector[Flag] is_placed = vector[Flag](one.order.size())
    cdef Index target = first, running, k
    cdef Job anchor = -1, job
    if first < end and chance(rng, 0.5):
        anchor = other.order[first if chance(rng, 0.5) else end - 1]
    for k in range(first, end):
        is_placed[other.order[k]] = True
    for k in range(one.score.running):
        job = one.order[k]
        if job == anchor:
            target = child.size()
        if not is_placed[job] and not (first <= k < end and other.follows[job] == REJECTED):
            child.push_back(job)
            is_placed[job] = True
    target = min(target, <Index>child.size())
    child.insert(child.begin() + target, other.order.data() + first, other.order.data() + end)
    running = child.size()
    for k in range(<Index>one.order.size()):
        if not is_placed[one.order[k]]:
            child.push_back(one.order[k])
    return running


cdef inline Index reorder_stretch(
    const Member& one, const Member& other, Index first, Index end, vector[Job]& child
) noexcept nogil:
    """Each position takes the first job of a parent that is left, so the precedence holds.

    The child runs the same jobs as `one`.
    """
    cdef vector[Flag] is_left = vector[Flag](one.order.size())
    cdef Index in_one = 0, in_other = 0, k
    cdef Job job
    for k in range(one.score.running):
        is_left[one.order[k]] = True
    child.assign(one.order.data(), one.order.data() + one.order.size())
    for k in range(one.score.running):
        if first <= k < end:
            while not is_left[other.order[in_other]]:
                in_other += 1
            job = other.order[in_other]
        else:
            while not is_left[one.order[in_one]]:
                in_one += 1
            job = one.order[in_one]
        child[k], is_left[job] = job, False
    return one.score.running


cdef inline void mutate(BlockSequence sequence, bint aims_at_overrun, Rng* rng) noexcept nogil:
    """Make one to three large moves in a random window."""
    cdef Segment window = random_window(sequence, aims_at_overrun, rng)
    cdef Index width = window.last - window.first + 1, position
    for _ in range(1 + below(rng, 3) if width > 1 else 0):
        if sequence.data.has_precedence and chance(rng, 0.7):
            position = window.first + below(rng, width)
            sequence.drag(position, window.first + below(rng, width))
        else:
            exchange_batches(sequence, window, rng)


cdef inline Segment random_window(
    BlockSequence sequence, bint aims_at_overrun, Rng* rng
) noexcept nogil:
    """One that aims at an overrun holds a job that misses its deadline, and the jobs before it."""
    cdef const Place* places = sequence.scorer.places
    cdef Index running = sequence.scorer.n, width = MUTATION_WIDTH
    cdef Index last = 1 + below(rng, running + width // 2)
    cdef Time overrun
    if aims_at_overrun and places[running].overrun > 0:
        overrun, last = below(rng, <Time>min(<double>places[running].overrun, 1e18)), 1
        while last < running and places[last].overrun <= overrun:
            last += 1
        width += below(rng, width)
        last += below(rng, width // 2)
    if sequence.data.has_precedence:  # A chain of jobs has to move far to gain anything.
        width += below(rng, 2 * width)
    return Segment(max(min(last - width, running), 1), min(last, running))


cdef inline void exchange_batches(BlockSequence sequence, Segment window, Rng* rng) noexcept nogil:
    """Let two blocks trade places. Their ends seldom split a batch."""
    cdef vector[Index] cuts = vector[Index](1, window.first)
    cdef BlockMove exchange
    cdef Index k
    for k in range(window.first + 1, window.last + 1):
        if sequence.ends_batch(k - 1) or chance(rng, 0.125):
            cuts.push_back(k)
    cuts.push_back(window.last + 1)
    while cuts.size() > 4:
        cuts.erase(cuts.begin() + below(rng, cuts.size()))
    if cuts.size() >= 3:
        k = cuts.size() - 2
        exchange = BlockMove(Segment(cuts[0], cuts[1] - 1), Segment(cuts[k], cuts[k + 1] - 1))
        if sequence.left_may_pass(exchange) and sequence.middle_may_pass(exchange):
            sequence.make(exchange)
