format: jb-book
root: book/welcome
parts:
  - caption: Start
    chapters:
      - file: book/setting-up
  - caption: The paper's story
    chapters:
      - file: notebooks/01_whole_story
      - file: notebooks/02_channel_knowledge_maps
      - file: notebooks/03_variograms
      - file: notebooks/04_kriging
      - file: notebooks/05_building_a_map
      - file: notebooks/06_placement_problem
      - file: notebooks/07_without_derivatives
      - file: notebooks/08_paper_on_trial
      - file: book/departures
  - caption: Beyond the paper
    chapters:
      - file: notebooks/09_exact_optimum
      - file: notebooks/10_maps_with_physics
      - file: notebooks/11_measure_move_repeat
  - caption: In the field
    chapters:
      - file: notebooks/12_your_own_flights
      - file: notebooks/13_in_the_field
  - caption: Planning and learning
    chapters:
      - file: notebooks/14_by_the_metre
      - file: notebooks/15_learned_maps
  - caption: For instructors
    chapters:
      - file: book/teaching
      - file: book/slides
      - file: book/printing
      - file: book/coursework
      - file: book/publishing
      - file: book/extending
  - caption: Reference
    chapters:
      - file: book/which-method
      - file: book/glossary
      - file: book/notation
      - file: book/cities
      - file: book/results
      - file: book/measurements
      - file: book/speed
      - file: book/logs
      - file: book/missions
      - file: book/reading-the-code
      - file: book/reference
      - file: book/bibliography
