format: jb-book
root: book/welcome
parts:
  - caption: "The route: hidden state"
    numbered: 1
    chapters:
      - file: book/01-acting-without-seeing
      - file: book/02-belief-filtering
      - file: book/03-forgetting
  - caption: "The route: learning with windows"
    numbered: 1
    chapters:
      - file: book/04-superstates
      - file: book/05-estimation
      - file: book/06-value-iteration
      - file: book/07-learning-a-policy
  - caption: "Theory track (optional)"
    numbered: 1
    chapters:
      - file: book/08-the-bound
  - caption: "The route: limits and tools"
    numbered: 1
    chapters:
      - file: book/09-beyond-the-paper
      - file: book/10-your-own-environment
  - caption: "Theory track, continued"
    numbered: 1
    chapters:
      - file: book/11-a-guarantee-that-holds
  - caption: "The route: hidden models and logs"
    numbered: 1
    chapters:
      - file: book/12-learning-the-hidden-state
      - file: book/13-from-a-log-to-a-policy
      - file: book/14-do-no-harm
  - caption: Back matter
    chapters:
      - file: book/where-next
      - file: book/glossary
      - file: book/notes-on-the-paper
      - file: book/gallery
      - file: book/notation
      - file: book/references
      - file: book/teaching
  - caption: Manual
    chapters:
      - file: book/reference/api
      - file: book/reference/source
      - file: book/reference/command-line
      - file: book/reference/hooks
      - file: book/reference/file-format
      - file: book/reference/logs
      - file: book/reference/limits
      - file: book/reference/speed
