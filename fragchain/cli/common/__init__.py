"""This folder holds what the subcommands share.

parameters.py    declares shared options, and groups options into the sections of --help
job.py           checks and writes the outputs of `chain` and `align`: data, plot and statistics
output_files.py  opens an output so that it appears only when it is complete
stats.py         times the stages of a run, and formats the JSON of --stats
terminal.py      shows warnings, progress and the summary on standard error
compiling.py     lets a first run compile its kernels in two processes
signals.py       cleans up and exits at once on Ctrl-C and similar signals
"""
