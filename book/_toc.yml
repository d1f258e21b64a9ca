# The outline. `teachkit book` fills it with the pages that exist, puts each problem set under its
# chapter, and leaves out a part with no page. A new chapter needs no change here.
format: jb-book
root: book/welcome
parts:
  - caption: Part I. Regression
    chapters:
      - glob: notebooks/0[1-8]_*
  - caption: Part II. Stationary time series
    chapters:
      - glob: notebooks/09_*
      - glob: notebooks/1[0-2]_*
  - caption: Part III. Trends
    chapters:
      - glob: notebooks/1[3-5]_*
  - caption: Part IV. Systems
    chapters:
      - glob: notebooks/1[6-9]_*
  - caption: Part V. Volatility
    chapters:
      - glob: notebooks/2[0-3]_*
  - caption: Part VI. Regimes and Bayes
    chapters:
      - glob: notebooks/2[4-6]_*
  - caption: Appendix
    chapters:
      - glob: notebooks/[A-Z]_*
  - caption: Using the course
    chapters:
      - file: book/your_own_data
      - file: book/instructors
  - caption: Reference
    chapters:
      - file: book/which_test_when
      - file: book/notation
      - file: book/glossary
      - file: book/other_programs
      - file: book/trust
      - file: book/library
      - file: book/data
      - file: book/subject_index
      - glob: book/*
