import { ActionIcon, Box, Code, CopyButton } from '@mantine/core';
import { Check, Copy } from 'lucide-react';

/** Text to be copied, such as a command or a secret. */
export function Snippet({ children }: { children: string }) {
  return (
    <Box pos="relative">
      <Code block p="sm" pr={44} style={{ whiteSpace: 'pre-wrap' }}>
        {children}
      </Code>
      {/* Browsers offer the clipboard only over HTTPS and on localhost. */}
      {isSecureContext && (
        <CopyButton value={children}>
          {({ copied, copy }) => (
            <ActionIcon variant="default" pos="absolute" top={7} right={7} onClick={copy} aria-label="Copy">
              {copied ? <Check size={14} /> : <Copy size={14} />}
            </ActionIcon>
          )}
        </CopyButton>
      )}
    </Box>
  );
}
