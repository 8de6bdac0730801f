/** The content security policy admits only style elements that carry this. */
export const styleNonce = document.querySelector<HTMLElement>('meta[name=style-nonce]')?.nonce ?? '';

// The library with which Mantine's dialogs lock scrolling looks for the nonce under this name.
Object.assign(globalThis, { __webpack_nonce__: styleNonce });
