"""Descent under constraints: it moves and swaps blocks of jobs, and rejects or accepts jobs.

A *batch* is a run of jobs of one family. Without set-ups, each job is a batch of its own.
"""

cimport cython
from libc.math cimport INFINITY
from libcpp.algorithm cimport partial_sort
from libcpp.pair cimport pair
from libcpp.vector cimport vector

from smrun._kernels.budget cimport Budget
from smrun._kernels.engine.model.job_costs cimport NO_DEADLINE
from smrun._kernels.engine.model.job_data cimport JobData, JobSetup, setup_between
from smrun._kernels.engine.search.block_moves cimport (
    BlockMove,
    Place,
    Scorer,
    Segment,
    SoftJob,
    added_setup,
    first_to_end_after,
    added_time_at,
    price_move,
    setup,
)
from smrun._kernels.engine.search.block_sequence cimport BlockSequence
from smrun._kernels.types cimport Index, Job, Time


cdef enum:
    NEAREST = 24  # successors that are listed for each job

cdef Index BATCHES_PER_BLOCK = 2
cdef Index BATCHES_PER_BLOCK_WITH_PRECEDENCE = 5
# A move may add these shares of a batch's mean set-up and of a job's mean length to the set-ups.
cdef double SETUP_SHARE = 0.8
cdef double LENGTH_SHARE = 0.04
cdef double THOROUGH_FACTOR = 3  # on that limit
cdef double LIST_FACTOR = 1.7  # likewise, in a quick descent that scans only the lists
cdef double FIRST_JOIN_SHARE = 0.5  # of the limit; see `scan_nearest`
cdef double TWO_JOINS_SHARE = 0.8
cdef Index MAX_JOBS_FOR_LISTS = 1000  # Listing them takes n^2 steps.
cdef Index MAX_RETIMED_SPAN = 12  # Where waiting pays, a longer move only gets an upper bound.
cdef Index MAX_ENTERING = 32  # rejected jobs that are tried for each toggle
cdef Index GAP_REACH = 25  # positions from its due date, within which a rejected job may enter
cdef Index MAX_WORK = 1_000_000  # steps of one scan, which does not poll the budget


@cython.final
cdef class BlockDescent:
    """Makes improving moves on a sequence.

    A queue holds the places where the sequence is yet to be cut, each named by the job after it.
    A move adds the places at which it has joined two jobs.
    """

    def __init__(self, BlockSequence sequence, Budget budget):
        cdef JobData data = sequence.data
        cdef Job job
        self.sequence, self.budget, self.pinned = sequence, budget, -1
        self.is_queued.resize(data.n + 1)
        self.batches_per_block = BATCHES_PER_BLOCK
        if data.has_precedence:
            self.batches_per_block = BATCHES_PER_BLOCK_WITH_PRECEDENCE
        if NEAREST < data.n <= min(2 * <Index>data.zeros.size(), MAX_JOBS_FOR_LISTS):
            self.list_nearest_successors()
        self.scans_blocks = self.nearest.empty()
        for job in range(data.n):  # Time windows often force a long set-up.
            self.scans_blocks |= data.jobs[job].r > 0 or data.jobs[job].deadline < NO_DEADLINE

    cdef void list_nearest_successors(self) noexcept nogil:
        """List the shortest set-ups after each job. Job n is the start, and as a successor the end.

        Without large families, few places suit a job, and a scan of all would waste its time.
        """
        cdef const JobSetup* setups = self.sequence.data.setups.data()
        cdef Index n = self.sequence.n
        cdef vector[pair[Time, Job]] row
        cdef Job before, job
        for before in range(n + 1):
            row.assign(1, pair[Time, Job](0, n))
            for job in range(n):
                if job != before:
                    row.push_back(
                        pair[Time, Job](setup_between(&setups[before], &setups[job]), job)
                    )
            partial_sort(row.begin(), row.begin() + NEAREST, row.end())
            self.nearest.insert(self.nearest.end(), row.begin(), row.begin() + NEAREST)

    cdef void descend_quickly(self) noexcept nogil:
        self.is_thorough, self.reach = False, QUICK_REACH if self.scans_blocks else 0
        self.descend()

    cdef void descend_thoroughly(self, Index reach) noexcept nogil:
        """Blocks pass up to `reach` jobs, may leave their windows, and may add more set-up time."""
        self.is_thorough, self.reach = True, reach
        self.descend()

    cdef double usual_setup_limit(self) noexcept nogil:
        """Few good moves add much set-up time, as Subramanian and Farias (2017) observed."""
        cdef Index n = self.sequence.scorer.n, batches = 0, k
        cdef double length = 0
        if n == 0:
            return 0
        for k in range(1, n + 1):
            length += self.sequence.places[k].p
            batches += self.sequence.ends_batch(k)
        return SETUP_SHARE * self.sequence.setup_time() / batches + LENGTH_SHARE * length / n

    cdef void descend(self) noexcept nogil:
        """Make moves and then toggles, until neither gains or the budget ends."""
        cdef double limit = self.usual_setup_limit()
        cdef Job job
        if self.is_thorough:
            limit *= THOROUGH_FACTOR
        elif not self.scans_blocks:
            limit *= LIST_FACTOR
        self.setup_limit = <Time>min(limit, NO_DEADLINE)
        while not self.budget.spend(self.sequence.scorer.work):
            self.sequence.scorer.work = 0
            if not self.queue.empty():
                job = self.queue.front()
                self.queue.pop_front()
                self.is_queued[job] = False
                self.scan_cut(self.sequence.positions[job])
            elif self.sequence.rejection_costs.empty() or not self.make_best_toggle():
                break
        self.pinned = -1

    cdef void enqueue_all(self) noexcept nogil:
        cdef Index position
        for position in range(1, self.sequence.scorer.n + 2):
            self.enqueue(position)

    cdef void enqueue(self, Index position) noexcept nogil:
        cdef Job job = self.sequence.n
        if position <= self.sequence.scorer.n:
            job = self.sequence.order[position - 1]
        if not self.is_queued[job]:
            self.is_queued[job] = True
            self.queue.push_back(job)

    cdef void make_best_move(self) noexcept nogil:
        cdef Segment left = self.best.left, right = self.best.right
        cdef double before = self.sequence.value
        # Where the two blocks will stand.
        cdef Segment front = Segment(left.first, left.first + right.last - right.first)
        cdef Segment back = Segment(right.last - (left.last - left.first), right.last)
        self.sequence.make(self.best)
        if self.sequence.value >= before:  # Rounding promised a gain, and going on could cycle.
            self.sequence.make(BlockMove(front, back))
            return
        self.enqueue(front.first)
        self.enqueue(front.last + 1)
        self.enqueue(back.first)
        self.enqueue(back.last + 1)

    cdef void scan_cut(self, Index position) noexcept nogil:
        """Make a good move that separates the job at `position` from the one before it, if any.

        The moves come in groups, and the first group that gains gives its best.
        """
        self.best.left.first, self.best_change = 0, -1e-13 * self.sequence.value
        if not self.nearest.empty():
            self.scan_nearest(position - 1)
        if self.reach > 0 and position > 1:
            self.scan_side(position - 1, -1)
        if self.reach > 0 and position <= self.sequence.scorer.n:
            self.scan_side(position, 1)
        if self.best.left.first:
            self.make_best_move()

    cdef void scan_nearest(self, Index x) noexcept nogil:
        """Let two adjacent blocks of any length trade places.

        Such a move cuts after three positions x, y and z, and joins x to y + 1, y to z + 1 and z to
        x + 1. As in Lin and Kernighan's method for tours, the first two joins come from the lists,
        and each may use only a part of the set-up time that the whole move may add.
        """
        cdef const Scorer* scorer = &self.sequence.scorer
        cdef const Place* places = scorer.places
        cdef const Index* positions = self.sequence.positions.data()
        cdef const Job* order = self.sequence.order.data()
        cdef Index n = self.sequence.n, y, z, i, k, count, first, middle, last
        cdef const pair[Time, Job]* after_x = &self.nearest[NEAREST * (order[x - 1] if x else n)]
        cdef const pair[Time, Job]* after_y
        cdef Time limit = self.setup_limit, added, total
        cdef Time first_limit = <Time>(FIRST_JOIN_SHARE * limit)
        cdef Time second_limit = <Time>(TWO_JOINS_SHARE * limit)
        cdef Index cuts[NEAREST]
        cdef BlockMove move
        for i in range(NEAREST):
            added = after_x[i].first - places[x + 1].setup_time
            y = positions[after_x[i].second] - 1
            if added > first_limit or self.best.left.first:
                return
            if y == x:
                continue
            added -= places[y + 1].setup_time
            after_y, count = &self.nearest[NEAREST * (order[y - 1] if y else n)], 0
            for k in range(NEAREST):
                total = added + after_y[k].first
                if total > second_limit:
                    break
                z = positions[after_y[k].second] - 1
                total += setup(scorer, z, x + 1) - places[z + 1].setup_time
                cuts[count] = z
                # The cuts must lie in the cyclic order x, y, z.
                count += (total <= limit) & ((x < y) + (y < z) + (z < x) == 2)
            self.sequence.scorer.work += NEAREST
            for k in range(count):
                first, last = min(x, y, cuts[k]), max(x, y, cuts[k])
                middle = x + y + cuts[k] - first - last
                move = BlockMove(Segment(first + 1, middle), Segment(middle + 1, last))
                if self.sequence.left_may_pass(move):
                    self.offer(move.left, move.right)

    cdef void scan_side(self, Index position, Index step) noexcept nogil:
        """Move the job on one side of a cut, the rest of its batch with it, or several batches.

        Swaps are tried on the earlier side only. Those of the other belong to a later cut.
        """
        cdef Index n = self.sequence.scorer.n, edge = position, batches
        cdef bint is_whole = self.sequence.ends_batch(position - (step > 0))
        cdef Segment block
        self.scan_block(Segment(position, position))
        for batches in range(self.batches_per_block if is_whole else 1):
            edge += step * (batches > 0)
            if self.best.left.first or not 1 <= edge <= n:
                break
            while not self.sequence.ends_batch(edge - (step < 0)):
                edge += step
            block = Segment(min(position, edge), max(position, edge))
            if edge != position:
                self.scan_block(block)
            if is_whole and batches == 0 and step < 0 and not self.best.left.first:
                self.scan_batch_swaps(block)
        if self.sequence.data.has_setups and step < 0 and not self.best.left.first:
            self.scan_job_swaps(position)

    cdef Segment room(self, Segment block) noexcept nogil:
        """The positions that a block may take. Most descents keep it near its time window."""
        cdef const Scorer* scorer = &self.sequence.scorer
        cdef const SoftJob* front = scorer.places[block.first].job
        cdef Time release = front.earliest_end - front.p
        cdef Time deadline = scorer.places[block.last].job.latest_end
        cdef Index first = max(block.first - self.reach, self.sequence.earliest_position(block))
        cdef Index last = min(block.last + self.reach, self.sequence.latest_position(block))
        if not self.is_thorough:
            while first < block.first and scorer.places[first + 1].end < release:
                first += 1
            while last > block.last + 1 and scorer.places[last - 1].end > deadline:
                last -= 1
        return Segment(first, last)

    cdef void scan_block(self, Segment block) noexcept nogil:
        if self.best.left.first:
            return
        cdef Segment room = self.room(block)
        cdef Index k
        cdef const Scorer* scorer = &self.sequence.scorer
        cdef Time limit = self.setup_limit + scorer.places[block.first].setup_time
        limit -= added_time_at(scorer, block.first - 1, block.last + 1)
        for k in range(block.last + 1, room.last + 1):
            if setup(scorer, k, block.first) + added_time_at(scorer, block.last, k + 1) <= limit:
                self.offer(block, Segment(block.last + 1, k))
        for k in range(block.first - 1, room.first - 1, -1):
            if setup(scorer, k - 1, block.first) + added_time_at(scorer, block.last, k) <= limit:
                self.offer(Segment(k, block.first - 1), block)
        self.sequence.scorer.work += 2 * (room.last - room.first)

    cdef void scan_job_swaps(self, Index position) noexcept nogil:
        """Swap a job with another of its family."""
        cdef const Place* places = self.sequence.scorer.places
        cdef Segment room = self.room(Segment(position, position))
        cdef Index k
        for k in range(room.first, room.last + 1):
            if places[k].setup.family == places[position].setup.family:
                self.offer_swap(Segment(position, position), Segment(k, k))

    cdef void scan_batch_swaps(self, Segment batch) noexcept nogil:
        cdef Segment room = self.room(batch)
        cdef Index first = room.first, k
        for k in range(room.first, room.last + 1):
            if self.sequence.ends_batch(k):
                self.offer_swap(batch, Segment(first, k))
                first = k + 1

    cdef inline void offer_swap(self, Segment one, Segment other) noexcept nogil:
        cdef BlockMove move = BlockMove(one, other)
        if other.first < one.first:
            move = BlockMove(other, one)
        self.sequence.scorer.work += 4
        if (
            move.left.last + 1 < move.right.first
            and added_setup(&self.sequence.scorer, move) <= self.setup_limit
            and self.sequence.left_may_pass(move)
        ):
            self.offer(move.left, move.right)

    cdef inline void offer(self, Segment left, Segment right) noexcept nogil:
        cdef Scorer* scorer = &self.sequence.scorer
        cdef double change
        if scorer.work > MAX_WORK:
            return
        if scorer.waits_for_due_dates and right.last - left.first < MAX_RETIMED_SPAN:
            change = self.sequence.price_retimed(BlockMove(left, right))
        else:
            change = price_move(scorer, BlockMove(left, right), self.best_change)
        if change < self.best_change and self.sequence.middle_may_pass(BlockMove(left, right)):
            self.best, self.best_change = BlockMove(left, right), change

    cdef bint make_best_toggle(self) noexcept nogil:
        """Reject a job, or accept a rejected one. Returns whether that has gained."""
        cdef const Job* at = self.sequence.order.data() - 1
        cdef Index running = self.sequence.scorer.n, rejected = self.sequence.n - running
        cdef Index best_position = 0, best_gap = 0, position, gap
        cdef double before = self.sequence.value, change
        self.best_change = -1e-13 * before
        for position in range(1, running + 1):
            if at[position] != self.pinned and self.sequence.scorer.work <= MAX_WORK:
                change = self.sequence.price_rejection(position, self.best_change)
                if change < self.best_change:
                    best_position, self.best_change = position, change
        for _ in range(min(rejected, MAX_ENTERING)):
            self.rejected_seen += 1
            position = running + 1 + self.rejected_seen % rejected
            if at[position] != self.pinned and self.sequence.scorer.work <= 2 * MAX_WORK:
                gap = self.best_gap(position)
                if gap:
                    best_position, best_gap = position, gap
        if best_position:
            self.toggle_job(best_position, best_gap)
        return self.sequence.value < before

    cdef Index best_gap(self, Index entering) noexcept nogil:
        """Lower `best_change` by accepting a rejected job. Returns where that was, or else 0."""
        cdef const Scorer* scorer = &self.sequence.scorer
        cdef const SoftJob* job = &self.sequence.jobs[self.sequence.order[entering - 1]]
        cdef Index due = first_to_end_after(scorer, min(job.d, job.latest_end)), best = 0, gap
        cdef Index released = first_to_end_after(scorer, job.earliest_end - job.p)
        cdef Index last = min(due + GAP_REACH, first_to_end_after(scorer, job.latest_end))
        cdef Index first = min(max(due - GAP_REACH, released), last)
        cdef double change
        first = max(first, self.sequence.earliest_position(Segment(entering, entering)))
        for gap in range(first, min(max(first, last), scorer.n + 1) + 1):
            change = self.sequence.price_acceptance(entering, gap, self.best_change)
            if change < self.best_change:
                best, self.best_change = gap, change
        return best

    cdef void force_toggle(self, Index position) noexcept nogil:
        """Reject or accept a job at any price, if it is allowed. The next descent leaves it so."""
        cdef Index gap = 0
        self.pinned, self.best_change = self.sequence.order[position - 1], INFINITY
        if position > self.sequence.scorer.n:
            gap = self.best_gap(position)
            if gap:
                self.toggle_job(position, gap)
        elif self.sequence.price_rejection(position, INFINITY) < INFINITY:
            self.toggle_job(position, 0)

    cdef void toggle_job(self, Index position, Index gap) noexcept nogil:
        """Accept the job at `position` before the one at `gap`, or reject it if `gap` is 0."""
        if gap:
            self.sequence.accept(position, gap)
            self.enqueue(gap)
            self.enqueue(gap + 1)
        else:
            self.sequence.reject(position)
            self.enqueue(position)
