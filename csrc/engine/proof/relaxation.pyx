"""The base of the relaxations whose bound is a shortest path; pricing.pyx has the algebra."""

from smrun._kernels.arrays cimport to_array
from smrun._kernels.engine.proof.ascent cimport Dual
from smrun._kernels.engine.proof.labels cimport Value
from smrun._kernels.engine.proof.pricing cimport Pricing
from smrun._kernels.types cimport Index, Job


cdef class Relaxation(Dual):
    """A set of paths that holds the first optimal schedule, if that beats the ceiling."""

    def __init__(self, Pricing pricing):
        Dual.__init__(self, pricing.budget)
        self.pricing = pricing

    cdef bint solve(self) noexcept nogil:
        """Find the shortest path's length for the present multipliers, and `conclude`."""
        return False

    cdef void trace(self) noexcept nogil:
        """Follow the shortest path back from its end, and `visit` its jobs."""

    cdef void visit(self, Job job) noexcept nogil:
        if job != self.pricing.n:
            self.shortest.push_back(job)

    cdef void conclude(self, Value length) noexcept nogil:
        self.value = (length & ~self.pricing.tag) + self.pricing.multiplier_sum
        self.highest = max(self.highest, self.value)
        self.worth = self.value / self.pricing.scale
        self.shortest.clear()
        if self.value <= self.pricing.cutoff:
            self.trace()

    cdef bint probe(self, const double* point, double* slope) noexcept nogil:
        # The slope in u_j is 1 minus the number of times that the shortest path runs job j.
        cdef bint is_schedule = True
        cdef Job job
        self.pricing.set_multipliers(point)
        if not self.solve():
            return False
        for job in range(self.pricing.n):
            slope[job] = 1
        for job in self.shortest:
            slope[job] -= 1
        for job in range(self.pricing.n):
            is_schedule &= slope[job] == 0
        self.settled = is_schedule or self.value > self.pricing.cutoff
        return True

    def solve_at(self, const double[::1] multipliers):
        """Find the shortest path for these multipliers. Raises OutOfBudgetError at a limit."""
        cdef bint finished
        self.pricing.set_multipliers(&multipliers[0])
        with nogil:
            finished = self.solve()
        self.require(finished)

    @property
    def bound(self):
        """The best lower bound that a shortest path has given."""
        cdef Pricing pricing = self.pricing
        if self.highest > pricing.cutoff:
            return pricing.ceiling
        rounded_up = -(-self.highest >> pricing.fraction_bits)
        return rounded_up << pricing.dropped_bits

    @property
    def size(self):
        """About how many arcs a search for the shortest path visits."""
        raise NotImplementedError

    def core(self):
        """A relaxation of only the paths below the present ceiling, or None if it cannot make one.

        It must just have been pruned, under a ceiling that is at least as high.
        """
        return None

    def path(self):
        """The jobs of the last shortest path, in time order."""
        return to_array(self.shortest.data(), <Index>self.shortest.size())[::-1]
