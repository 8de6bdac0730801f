/**
 * The headers of a page into which people type their keys. It may load scripts only as files, and may call nothing on
 * another host. `styles` and `images` are the sources that it needs besides its own files.
 */
export function pageHeaders({ styles, images = [] }: { styles: string[]; images?: string[] }): Record<string, string> {
  const policy = [
    "default-src 'none'",
    "script-src 'self'",
    ["style-src 'self'", ...styles].join(' '),
    ["img-src 'self'", ...images].join(' '),
    "connect-src 'self'",
    "base-uri 'none'",
    "form-action 'none'",
    "frame-ancestors 'none'",
  ];
  return { 'content-security-policy': policy.join('; '), 'referrer-policy': 'no-referrer' };
}
