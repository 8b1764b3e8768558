"""Draws dot plots and ribbons. Only this package imports matplotlib.

figure.py     puts a picture together and returns its file
panels.py     what is shown of each pair of genomes
strokes.py    chains as strokes, the straight lines that are drawn for them
rulers.py     a genome's sequences laid end to end along an axis
dots.py       a panel as a dot plot
ribbons.py    all panels as ribbons between bars
stacking.py   links each of several genomes to the one above it, for ribbons
coverage.py   a row for each of many genomes, along the target
marks.py      the marks of events on a dot plot
colours.py    the colours of the strokes, and the legend
"""
