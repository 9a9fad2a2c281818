"""From what was played and what came back to an IR. Signal code."""
