/** Scheme programs and tree-sitter queries share the `.scm` suffix. They start with a mark that no model can. */
export function isForeignText(text: string): boolean {
  return /^\s*[([;#]/.test(text);
}
