"""The inputs and the outputs of `agree`. The measures themselves are in `agreement`."""
