"""Chains seeds between two ordered trees, such as two RNA structures.

A seed matches a few nodes of the query with as many nodes of the target, and has a score. A chain
is a set of seeds that share no node, and that together keep both the ancestry and the left-to-right
order of the nodes. We find the chain with the highest total score.

    tasks.py      cuts the work into tasks for threads, and builds their results
    patterns.py   finds seeds by the nodes' labels, if the user gives none
    areas.py      checks the seeds that the user gives, and finds where other seeds fit below them
    sweep.py      finds the best chain; read it first, as its picture explains boxes and areas
"""

from fragchain.chainers.trees.tasks import plan_found_seed_tasks as plan_found_seed_tasks
from fragchain.chainers.trees.tasks import plan_given_seed_tasks as plan_given_seed_tasks
