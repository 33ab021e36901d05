export interface Suggestion {
  label: string;
  kind: 'keyword' | 'variable' | 'type' | 'estimator' | 'option' | 'value' | 'function' | 'column' | 'file' | 'folder';
  detail?: string;
  /** What to insert, when it is not the label. */
  text?: string;
}
