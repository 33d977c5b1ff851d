import { useMutation } from '@tanstack/react-query';
import { Paperclip } from 'lucide-react';
import { type ReactNode, useRef } from 'react';
import { api, attach, type Schemas, save } from '../../api/client.ts';
import { useAction } from '../../api/session.ts';
import { bytes, moment } from '../../lib/format.ts';
import { Button } from '../../ui/fields.tsx';
import { announce } from '../../ui/notices.tsx';

export function Attach({ caseId }: { caseId: number }): ReactNode {
  const input = useRef<HTMLInputElement>(null);
  const sending = useAction((file: File) => attach(caseId, file), 'File attached');
  return (
    <>
      <input
        ref={input}
        type="file"
        hidden
        aria-label="File to attach"
        onChange={({ target }) => {
          const [file] = target.files ?? [];
          if (file) sending.mutate(file, { onError: ({ message }) => announce(message, true) });
          target.value = '';
        }}
      />
      <Button
        busy={sending.isPending}
        title="A file stays with the case for good"
        onClick={() => input.current?.click()}
      >
        <Paperclip aria-hidden />
        Attach a file
      </Button>
    </>
  );
}

export function Attachments({
  caseId,
  attachments,
}: {
  caseId: number;
  attachments: Schemas['Attachment'][];
}): ReactNode {
  const saving = useMutation({
    mutationFn: (attachmentId: number) =>
      save(
        api.GET('/v1/cases/{id}/attachments/{attachmentId}', {
          params: { path: { id: caseId, attachmentId } },
          parseAs: 'blob',
        }),
      ),
    onError: ({ message }) => announce(message, true),
  });
  if (attachments.length === 0) return null;
  return (
    <ul className="attachments" aria-label="Attachments">
      {attachments.map(({ id, name, createdBy, createdAt, ...file }) => (
        <li key={id}>
          <Paperclip aria-hidden />
          <span className="grow">
            <button type="button" className="link" onClick={() => saving.mutate(id)}>
              {name}
            </button>
            <small>
              {bytes(file.bytes)} · {createdBy} · {moment(createdAt)}
            </small>
          </span>
        </li>
      ))}
    </ul>
  );
}
