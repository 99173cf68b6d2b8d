"""Stage 3: partial paths are stitched across files into origins. Facts only, no verdicts."""
