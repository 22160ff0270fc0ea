"""What the set of jobs at the end of a path will probably cost the rest of it.

A node's excess is by how much its best path exceeds the shortest. A job that is not yet done will
cost the least excess of its earlier nodes. A job that is done, though its best nodes are still to
come, will be missed there. This is an estimate for dive.pyx, and no bound.
"""

cimport cython

from smrun._kernels.bits cimport lowest_bit
from smrun._kernels.engine.proof.job_sets cimport Word, has_job, words_for
from smrun._kernels.engine.proof.labels cimport Value
from smrun._kernels.engine.proof.near_nodes cimport NearNodes
from smrun._kernels.types cimport Index, Job, Time

cdef double FINE_IN_MARGINS = 10


@cython.final
cdef class Outlook:
    """It starts at the horizon. Each excess counts `caution` times."""

    def __init__(self, NearNodes near, double caution):
        cdef Index n = near.pricing.n, node
        cdef double margin = max(near.limit - near.shortest, near.pricing.scale)
        cdef Job job
        self.near, self.caution = near, caution
        self.fine = <Value>min(FINE_IN_MARGINS * margin, 2.0**58 / n)
        self.later_excess.assign(n + 1, self.fine)
        self.if_undone.assign(n + 1, self.fine)
        self.if_done.assign(n + 1, 0)
        self.last_set.assign(words_for(n), 0)
        near.require(near.pricing.budget.fits(near.bytes() + near.nodes.size() * sizeof(Value)))
        self.earlier_excess.resize(near.nodes.size())
        for node in range(<Index>near.nodes.size() - 1, -1, -1):
            job = near.nodes[node].job
            self.earlier_excess[node] = self.if_undone[job]
            self.if_undone[job] = min(self.excess_of(node), <Value>self.earlier_excess[node])
            near.require(not near.pricing.budget.spend(4))
        self.if_undone[n] = 0
        for job in range(n):
            self.last_cost += self.if_undone[job]

    cdef inline Value excess_of(self, Index node) noexcept nogil:
        cdef Value length = self.near.nodes[node].head + self.near.nodes[node].tail
        return <Value>min(self.caution * max(length - self.near.shortest, 0), <double>self.fine)

    cdef void go_back_to(self, Time time) noexcept nogil:
        """Pass the nodes that end after `time`."""
        cdef Index count = self.near.nodes.size()
        cdef Value earlier, later, if_done
        cdef Job job
        while self.unpassed < count and self.near.nodes[self.unpassed].end > time:
            job = self.near.nodes[self.unpassed].job
            if job != self.near.pricing.n:
                earlier, later = self.earlier_excess[self.unpassed], self.later_excess[job]
                later = self.later_excess[job] = min(later, self.excess_of(self.unpassed))
                if_done = max(later - earlier, 0) // 2
                if has_job(self.last_set.data(), job):
                    self.last_cost += if_done - self.if_done[job]
                else:
                    self.last_cost += earlier - self.if_undone[job]
                self.if_undone[job], self.if_done[job] = earlier, if_done
            self.unpassed += 1

    cdef Value cost_of(self, const Word* done) noexcept nogil:
        cdef Word differing
        cdef Value change
        cdef Index word
        cdef Job job
        for word in range(<Index>self.last_set.size()):
            differing = done[word] ^ self.last_set[word]
            while differing:
                job = 64 * word + lowest_bit(differing)
                change = self.if_done[job] - self.if_undone[job]
                self.last_cost += change if has_job(done, job) else -change
                differing &= differing - 1
            self.last_set[word] = done[word]
        return self.last_cost
