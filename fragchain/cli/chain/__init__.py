"""`fragchain chain` finds the optimal chains of the anchors in its input.

command.py  declares the options and the help
run.py      reads the anchors, chains them, and hands the chains over to be written
"""
