import { Alert } from '@mantine/core';
import { Unplug } from 'lucide-react';
import { Outlet, ScrollRestoration } from 'react-router';
import { useLiveUpdates } from '../api/live.js';
import classes from './Shell.module.css';
import { Sidebar } from './Sidebar.js';

export function Shell() {
  const connection = useLiveUpdates();
  return (
    <div className={classes.shell}>
      <Sidebar connection={connection} />
      <main id="content" tabIndex={-1} className={classes.main}>
        {connection === 'lost' && (
          <Alert color="yellow" icon={<Unplug size={18} />} mb="md">
            The service cannot be reached, so what you see may be out of date. The console keeps trying.
          </Alert>
        )}
        <Outlet />
      </main>
      <ScrollRestoration />
    </div>
  );
}
