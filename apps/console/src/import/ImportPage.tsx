import { Alert } from '@mantine/core';
import { Dropzone } from '@mantine/dropzone';
import { FileText, FileUp } from 'lucide-react';
import { useState } from 'react';
import { Empty } from '../ui/Empty.js';
import { formatCount } from '../ui/format.js';
import { Columns, Page } from '../ui/Page.js';
import { Panel } from '../ui/Panel.js';
import { Snippet } from '../ui/Snippet.js';
import { ImportForm } from './ImportForm.js';

/** The service's limit. It hangs up on a larger upload, which a browser reports only as a lost connection. */
const MAX_FILE_BYTES = 1024 ** 3;

function formatSize(bytes: number): string {
  return bytes < 1e6 ? `${formatCount(bytes / 1e3)} kB` : `${formatCount(bytes / 1e6)} MB`;
}

export default function ImportPage() {
  const [chosen, setChosen] = useState<{ file: File; number: number }>();
  const choose = ([file]: File[]) => file && setChosen({ file, number: (chosen?.number ?? 0) + 1 });
  return (
    <Page title="Import" description="Turn what a device recorded into a timeline, and see why it did or did not doze.">
      <Dropzone onDrop={choose} radius={10} py={chosen ? 0 : 56} inputProps={{ 'aria-label': 'Device file' }}>
        {chosen ? (
          <Empty icon={FileText} title={chosen.file.name}>
            {formatSize(chosen.file.size)}. Drop or click to choose another.
          </Empty>
        ) : (
          <Empty icon={FileUp} title="Drop a file here, or click to choose one">
            A bugreport, a battery history, a logcat or the output of dumpsys deviceidle. Text, gzip or zip, up to 1
            GiB.
          </Empty>
        )}
      </Dropzone>
      {chosen ? <Chosen key={chosen.number} file={chosen.file} /> : <Sources />}
    </Page>
  );
}

function Chosen({ file }: { file: File }) {
  if (file.size <= MAX_FILE_BYTES) return <ImportForm file={file} />;
  return <Alert color="red">The file is over the limit of 1 GiB. Compress it with gzip or zip, and try again.</Alert>;
}

function Sources() {
  return (
    <Columns widths={[1, 1]}>
      <Panel title="A bugreport" description="Holds the battery history, the whitelists and the constants.">
        <Snippet>adb bugreport bugreport.zip</Snippet>
      </Panel>
      <Panel title="The battery history alone" description="Much smaller, and enough for a timeline.">
        <Snippet>{'adb shell dumpsys batterystats > history.txt'}</Snippet>
      </Panel>
    </Columns>
  );
}
