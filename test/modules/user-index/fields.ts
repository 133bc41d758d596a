/** All the frontmatter that the schema asks for. */
export const FULL = {
  category: 'mind',
  kind: 'narrative',
  publish: 'false',
  review_cadence: '30d',
  last_updated: '2026-05-30',
};
