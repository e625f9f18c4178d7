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
} as const;
