format: jb-book
root: book/intro
parts:
  - caption: I. Simulation and its error
    numbered: 1
    chapters:
      - file: book/chapters/01-first-simulations
      - file: book/chapters/02-distributions
      - file: book/chapters/03-monte-carlo-error
      - file: book/chapters/04-modelling
  - caption: II. Uniform generators
    numbered: 1
    chapters:
      - file: book/chapters/05-congruential-generators
      - file: book/chapters/06-better-generators
      - file: book/chapters/07-testing-randomness
      - file: book/chapters/08-seeds-and-streams
  - caption: III. Any distribution
    numbered: 1
    chapters:
      - file: book/chapters/09-inversion
      - file: book/chapters/10-discrete-distributions
      - file: book/chapters/11-rejection
      - file: book/chapters/12-transformations
      - file: book/chapters/13-gamma-and-beta
      - file: book/chapters/14-random-vectors
      - file: book/chapters/15-shuffles-samples-tables
  - caption: IV. Integration
    numbered: 1
    chapters:
      - file: book/chapters/16-integration
      - file: book/chapters/17-variance-reduction
      - file: book/chapters/18-quasi-monte-carlo
  - caption: V. Statistics by simulation
    numbered: 1
    chapters:
      - file: book/chapters/19-sampling-distributions
      - file: book/chapters/20-simulation-studies
      - file: book/chapters/21-bootstrap
  - caption: VI. Dependent draws
    numbered: 1
    chapters:
      - file: book/chapters/22-random-processes
      - file: book/chapters/23-markov-chains
  - caption: Labs
    chapters:
      - file: book/labs/lab1-simulation
      - file: book/labs/lab2-generators
      - file: book/labs/lab3-inversion-and-rejection
      - file: book/labs/lab4-transformations
      - file: book/labs/lab5-integration
      - file: book/labs/lab6-studies
      - file: book/labs/lab7-bootstrap
      - file: book/labs/lab8-dependence
  - caption: Lecture guides
    chapters:
      - file: book/lectures/batagelj
      - file: book/lectures/chiodi
      - file: book/lectures/mirzaei
      - file: book/lectures/popovici
      - file: book/lectures/ma862
  - caption: Reference
    chapters:
      - file: book/reference/running
      - file: book/reference/choosing
      - file: book/reference/notation
      - file: book/reference/from-r
      - file: book/reference/teaching
      - file: book/reference/grading
      - file: book/reference/grader
      - file: book/reference/writing-a-lab
      - file: book/reference/checks
      - file: book/reference/api
      - file: book/reference/generators
      - file: book/reference/samplers
      - file: book/reference/estimators
      - file: book/reference/performance
      - file: book/reference/contributing
      - file: book/reference/bibliography
      - file: book/reference/index-of-terms
