bash:
  blocked:
    - pattern: scuttle
      reason: No
