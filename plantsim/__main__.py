from plantsim.cli import main

if __name__ == "__main__":  # a sweep's workers import this module again
    main()
