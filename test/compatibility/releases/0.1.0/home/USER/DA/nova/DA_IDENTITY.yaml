core:
  name: Nova
personality:
  traits:
    warmth: 70
