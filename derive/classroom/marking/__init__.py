"""From the files that students hand in to marks, feedback and gradebooks."""
