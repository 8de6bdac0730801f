/** Reads a line of `getprop`: `[ro.product.model]: [Pixel]`. */
export function parseProperty(line: string): { name: string; value: string } | null {
  const [, name, value = ''] = /^\[([\w.-]{1,100})\]: \[(.{0,200})\]\s*$/.exec(line) ?? [];
  return name === undefined ? null : { name, value };
}
