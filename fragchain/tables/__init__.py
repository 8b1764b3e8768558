"""What passes between the stages, as columns: anchors, chains, blocks and trees."""
