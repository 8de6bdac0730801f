import { MantineProvider } from '@mantine/core';
import { Notifications } from '@mantine/notifications';
import { useState } from 'react';
import { createBrowserRouter } from 'react-router';
import { RouterProvider } from 'react-router/dom';
import { Session } from '../session/Session.js';
import { styleNonce } from './nonce.js';
import { routes } from './routes.js';
import { cssVariables, theme } from './theme.js';

export function App() {
  const [router] = useState(() => createBrowserRouter(routes));
  return (
    <MantineProvider
      theme={theme}
      cssVariablesResolver={cssVariables}
      defaultColorScheme="auto"
      getStyleNonce={() => styleNonce}
    >
      <Notifications />
      <Session>
        <RouterProvider router={router} />
      </Session>
    </MantineProvider>
  );
}
