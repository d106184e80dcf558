"""The level sequence with a planted bug, which the bench must catch."""

from level_sequence import LevelSequence, main


class HastySequence(LevelSequence):
    settling_time = 2  # meant as minutes, and read as seconds


if __name__ == "__main__":
    main(HastySequence())
