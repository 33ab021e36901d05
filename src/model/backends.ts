export const backendChoices = ['auto', 'native', 'wasm', 'tensorflow'] as const;
export type BackendChoice = (typeof backendChoices)[number];
export type BackendName = Exclude<BackendChoice, 'auto'>;

/** What should train networks. */
export interface BackendRequest {
  choice?: BackendChoice;
  /** The folder of @tensorflow/tfjs-node, or of a project that has it. */
  tensorflowPath?: string;
  /** Where to look for that package when no path is given. */
  projects?: string[];
}
