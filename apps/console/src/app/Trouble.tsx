import { Button } from '@mantine/core';
import { Compass, TriangleAlert } from 'lucide-react';
import { Link, useRouteError } from 'react-router';
import { Empty } from '../ui/Empty.js';
import { Page } from '../ui/Page.js';

export function NotFound() {
  return (
    <Page title="Not found">
      <Empty icon={Compass} title="The console has no page at this address">
        <Button component={Link} to="/" mt="sm">
          Go to the fleet
        </Button>
      </Empty>
    </Page>
  );
}

/** For a view that failed to render, or whose script is gone because the service has been upgraded. */
export function Crash() {
  const error = useRouteError();
  return (
    <Page title="Something went wrong">
      <Empty icon={TriangleAlert} title={error instanceof Error ? error.message : 'This page could not be shown'}>
        <Button onClick={() => location.reload()} mt="sm">
          Reload
        </Button>
      </Empty>
    </Page>
  );
}
