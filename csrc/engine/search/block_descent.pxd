cimport cython
from libcpp.deque cimport deque
from libcpp.pair cimport pair
from libcpp.vector cimport vector

from smrun._kernels.budget cimport Budget
from smrun._kernels.engine.search.block_moves cimport BlockMove, Segment
from smrun._kernels.engine.search.block_sequence cimport BlockSequence
from smrun._kernels.types cimport Flag, Index, Job, Time


cdef enum:  # how many jobs a block may pass
    QUICK_REACH = 25
    THOROUGH_REACH = 100


@cython.final
cdef class BlockDescent:
    cdef BlockSequence sequence
    cdef Budget budget
    cdef Index batches_per_block
    cdef bint scans_blocks  # If not, the lists of nearest successors suffice for a quick descent.
    cdef vector[pair[Time, Job]] nearest  # see `list_nearest_successors`
    cdef deque[Job] queue  # the jobs before which a cut may still gain; job n is the end
    cdef vector[Flag] is_queued
    cdef BlockMove best  # `left.first` is 0 until a move gains
    cdef double best_change
    cdef Index reach
    cdef bint is_thorough
    cdef Time setup_limit  # No move is priced that adds more set-up time.
    cdef Job pinned  # No toggle may take this job in or out; -1 for none.
    cdef Index rejected_seen  # The rejected jobs take turns to be tried.

    cdef void list_nearest_successors(self) noexcept nogil
    cdef void descend_quickly(self) noexcept nogil
    cdef void descend_thoroughly(self, Index reach) noexcept nogil
    cdef void descend(self) noexcept nogil
    cdef double usual_setup_limit(self) noexcept nogil
    cdef void enqueue_all(self) noexcept nogil
    cdef void enqueue(self, Index position) noexcept nogil
    cdef void make_best_move(self) noexcept nogil
    cdef void scan_cut(self, Index position) noexcept nogil
    cdef void scan_nearest(self, Index x) noexcept nogil
    cdef void scan_side(self, Index position, Index step) noexcept nogil
    cdef Segment room(self, Segment block) noexcept nogil
    cdef void scan_block(self, Segment block) noexcept nogil
    cdef void scan_job_swaps(self, Index position) noexcept nogil
    cdef void scan_batch_swaps(self, Segment batch) noexcept nogil
    cdef void offer_swap(self, Segment one, Segment other) noexcept nogil
    cdef void offer(self, Segment left, Segment right) noexcept nogil
    cdef bint make_best_toggle(self) noexcept nogil
    cdef Index best_gap(self, Index entering) noexcept nogil
    cdef void force_toggle(self, Index position) noexcept nogil
    cdef void toggle_job(self, Index position, Index gap) noexcept nogil
