"""A robot's end of an errand: its goal, its talk with Nav2, and whether its pose still comes."""
