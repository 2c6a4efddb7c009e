import { setTimeout as sleep } from 'node:timers/promises';
import { Command, CommandHandler, type ICommandHandler, type IQueryHandler, Query, QueryHandler } from '@nestjs/cqrs';
import { DataSource } from 'typeorm';
import type { WebhookList, WebhookView } from '#contract';
import { Problem } from '#service';
import { askForWebhookTest, endWebhookTest, readWebhookStates, type WebhookState } from '#store';

const POLL_MS = 200;
/** The projection looks every second, and a receiver has ten to answer. */
const PATIENCE_MS = 15_000;

export class ListWebhooks extends Query<WebhookList> {}

@QueryHandler(ListWebhooks)
export class ListWebhooksHandler implements IQueryHandler<ListWebhooks> {
  constructor(private readonly database: DataSource) {}

  async execute(): Promise<WebhookList> {
    return { items: (await readWebhookStates(this.database)).map(viewWebhook) };
  }
}

export class TestWebhook extends Command<WebhookView> {
  constructor(readonly id: string) {
    super();
  }
}

/** Only the projection knows a receiver's URL and secret, so it makes the call. */
@CommandHandler(TestWebhook)
export class TestWebhookHandler implements ICommandHandler<TestWebhook> {
  constructor(private readonly database: DataSource) {}

  async execute({ id }: TestWebhook): Promise<WebhookView> {
    await askForWebhookTest(this.database, id);
    for (const deadline = Date.now() + PATIENCE_MS; Date.now() < deadline; await sleep(POLL_MS)) {
      const state = (await readWebhookStates(this.database)).find((each) => each.id === id);
      if (!state) throw new Problem(404, `There is no webhook ${id}.`);
      if (!state.testing) return viewWebhook(state);
    }
    await endWebhookTest(this.database, id);
    throw Problem.retryLater(503, 'No projection service made the test: is one running?', 10);
  }
}

function viewWebhook({ id, name, deliveredAt, failingSince, cause, waiting }: WebhookState): WebhookView {
  return {
    ...{ id, name, state: failingSince ? 'failing' : deliveredAt ? 'working' : 'untried', cause, waiting },
    deliveredAt: deliveredAt?.toISOString() ?? null,
    failingSince: failingSince?.toISOString() ?? null,
  };
}
