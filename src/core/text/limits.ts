/** Set well above real use; `docs/limits.md` lists them. */
export const LIMITS = {
  fileBytes: 16 * 1024 * 1024,
  nesting: 100,
  /** Keys and list items as written, counted by their punctuation. */
  separators: 500_000,
  /** Line breaks and escapes in a file. */
  lines: 1_000_000,
  /** Values in a file once its aliases are expanded. */
  values: 1_000_000,
  /** Characters of text in a file once its aliases are expanded. */
  expandedText: 64 * 1024 * 1024,
  tasks: 10_000,
  matrixRuns: 10_000,
  childPipelineDepth: 8,
  /** For one remote definition, as in Tekton's resolvers. */
  fetchSeconds: 60,
  /** What git may download for one revision. */
  fetchedRepositoryBytes: 256 * 1024 * 1024,
  remoteDefinitions: 1000,
  /** Characters of a glob, a regular expression or a CEL expression that chooses events. */
  eventExpression: 20_000,
  /** Values in a webhook's body. */
  payloadValues: 100_000,
  /** Items that the loops of one CEL expression may visit. */
  celSteps: 2_000_000,
  /** For one chart or kustomization. */
  renderSeconds: 120,
} as const;
