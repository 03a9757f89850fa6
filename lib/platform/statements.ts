import { PREPARED, type Queries } from "./database";

export type Statement = [sql: string, ...values: unknown[]];

/** Takes the rows as JSON in $1, so that the statement is the same however many there are. */
export function insertRows(table: string): string {
  return `INSERT INTO "${table}" SELECT * FROM json_populate_recordset(NULL::"${table}", $1::json)`;
}

/** Runs writes in one round trip. None sees another's rows, so no two may touch the same row. */
export async function writeTogether(queries: Queries, statements: Statement[]): Promise<void> {
  if (statements.length === 0) return;
  const values: unknown[] = [];
  const parts = statements.map(([sql, ...own], index) => {
    const offset = values.push(...own) - own.length;
    return `w${index} AS (${sql.replace(/\$(\d+)/g, (_, number) => `$${Number(number) + offset}`)})`;
  });
  await queries.$executeRawUnsafe(`${PREPARED} WITH ${parts.join()} SELECT`, ...values);
}
