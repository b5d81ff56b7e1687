"""Arabic segmentation, tag set and sentence graphs."""
