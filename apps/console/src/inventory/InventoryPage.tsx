import { Alert, Paper } from '@mantine/core';
import { Dropzone } from '@mantine/dropzone';
import { FileSpreadsheet, FileUp, KeyRound } from 'lucide-react';
import { useState } from 'react';
import { useCanEdit } from '../session/caller.js';
import { Empty } from '../ui/Empty.js';
import { Page } from '../ui/Page.js';
import { Panel } from '../ui/Panel.js';
import { Snippet } from '../ui/Snippet.js';
import { InventoryForm } from './InventoryForm.js';

/** The service's limit. It hangs up on a larger upload, which a browser reports only as a lost connection. */
const MAX_FILE_MIB = 128;
const EXAMPLE = 'Serial number,Group,Site,Floor\n0042117,scanners,Oslo,2\n0042118,scanners,Bergen,1';

export default function InventoryPage() {
  return (
    <Page
      title="Load an inventory"
      description="Devices with their groups and labels, from a spreadsheet or a device manager"
    >
      {useCanEdit() ? (
        <Choice />
      ) : (
        <Paper withBorder>
          <Empty icon={KeyRound} title="Only an admin can load an inventory" />
        </Paper>
      )}
    </Page>
  );
}

function Choice() {
  const [chosen, setChosen] = useState<{ file: File; token: number }>();
  return (
    <>
      <Dropzone
        onDrop={([file]) => file && setChosen({ file, token: Date.now() })}
        multiple={false}
        radius={10}
        py={chosen ? 0 : 24}
        inputProps={{ 'aria-label': 'Inventory file' }}
      >
        {chosen ? (
          <Empty icon={FileSpreadsheet} title={chosen.file.name}>
            Drop or click to choose another.
          </Empty>
        ) : (
          <Empty icon={FileUp} title="Drop a CSV or xlsx file here, or click to choose one">
            You will see what it changes before anything is stored.
          </Empty>
        )}
      </Dropzone>
      {!chosen ? (
        <Panel
          title="What the table needs"
          description="A column headed id or serial. A column headed group is optional, and the others become labels."
        >
          <Snippet>{EXAMPLE}</Snippet>
        </Panel>
      ) : chosen.file.size > MAX_FILE_MIB * 2 ** 20 ? (
        <Alert color="red">The file is over the limit of {MAX_FILE_MIB} MiB. Split it.</Alert>
      ) : (
        <InventoryForm key={chosen.token} {...chosen} />
      )}
    </>
  );
}
