"""delta-filter's rules, for anchors of any format."""
