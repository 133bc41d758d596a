opinions:
  - topic: sailing
    belief: Loves to sail
    confidence: 0.8
    source: stated
    evidence_count: 1
    contradictions: 0
    first_observed: 2026-06-01
    last_confirmed: 2026-06-01
