import { useMutation } from '@tanstack/react-query';
import { useRef, useState } from 'react';
import { counted } from '../data/format';
import { useAddress } from '../data/use-address';
import { Card, Problem } from '../ui/card';
import { Field, valuesOf } from '../ui/controls';
import { ID_FIELD } from './add-card';
import { type Finding, Findings, Summary } from './import-result';
import { openSystem } from './record-oslo';
import { importUpload, type UploadFile, uploadFiles } from './upload';

function filesIn(form: HTMLFormElement): UploadFile[] {
  const data = new FormData(form);
  return (['observations', 'stations'] as const).flatMap((role) =>
    data.getAll(role).flatMap((file) => (file instanceof File && file.name ? { file, role } : [])),
  );
}

export function UploadCard() {
  const [get] = useAddress('system');
  /** Kept between previews, so that trying other options does not send the files again. */
  const uploaded = useRef<string>(undefined);
  const [progress, setProgress] = useState({ text: '', fraction: 0 });
  const [findings, setFindings] = useState<Finding[]>([]);
  const run = useMutation({
    async mutationFn({ form, dryRun }: { form: HTMLFormElement; dryRun: boolean }) {
      const { columns, ...options } = valuesOf(form);
      setFindings([]);
      setProgress({ text: 'Starting', fraction: 0 });
      uploaded.current ??= await uploadFiles(filesIn(form), (fraction) => setProgress({ text: 'Sending', fraction }));
      const summary = await importUpload(
        uploaded.current,
        { ...options, columns: columns?.split(/\s*,\s*/) ?? [], dryRun },
        (event) => {
          if (event.type !== 'progress') return setFindings((earlier) => [...earlier, event]);
          setProgress({
            text: event.stage === 'surveying' ? 'Looking through the files' : `${counted(event.rows, 'row')} read`,
            fraction: event.fraction,
          });
        },
      );
      if (!dryRun) uploaded.current = undefined;
      return summary;
    },
  });
  const forgetUpload = () => {
    if (uploaded.current) void fetch(uploaded.current, { method: 'DELETE' });
    uploaded.current = undefined;
  };
  const summary = run.data;
  return (
    <Card title="Import history" subtitle="CSV, TSV, JSON, JSON Lines or Parquet; plain, gzip, zip or tar">
      <form
        className="stack"
        onChange={() => !run.isPending && run.reset()}
        onSubmit={(event) => {
          event.preventDefault();
          if (summary && !summary.isDryRun) openSystem(summary.system);
          else if (!run.isPending) run.mutate({ form: event.currentTarget, dryRun: !summary });
        }}
      >
        <Field type="file" name="observations" label="Observations" multiple required onChange={forgetUpload} />
        <Field
          type="file"
          name="stations"
          label="Station lists"
          hint="If the observations have no coordinates"
          multiple
          onChange={forgetUpload}
        />
        <div className="fields">
          <Field
            name="system"
            label="Into system"
            hint="New, or one that exists"
            defaultValue={get('system')}
            {...ID_FIELD}
          />
          <Field name="timezone" label="The city's time zone" hint="Found unless given" />
          <Field name="timesIn" label="The file's time zone" hint="Such as UTC, if not the city's" />
        </div>
        <div className="fields">
          <Field name="columns" label="Columns" hint="To correct one: bicycles=Header, station=2" />
          <Field name="dateOrder" label="Date order" hint="dmy or mdy, for dates like 03/04" />
        </div>
        {run.isPending && (
          <label className="small">
            {progress.text}
            <progress value={progress.fraction} />
          </label>
        )}
        <Findings findings={findings} />
        {summary && <Summary summary={summary} />}
        <Problem error={run.error} />
        <div>
          <button type="submit" className="button primary" aria-busy={run.isPending}>
            {run.isPending ? 'Working…' : !summary ? 'Preview' : summary.isDryRun ? 'Import' : `Open ${summary.system}`}
          </button>
        </div>
      </form>
    </Card>
  );
}
