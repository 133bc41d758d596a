name: P_MAIN
actions:
  - A_ECHO
