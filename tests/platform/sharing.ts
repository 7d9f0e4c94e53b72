export const UPDATES = 300;

/** Counts up while it inserts into both tables, and returns the rows put in each. */
export async function countAmongInserts(query) {
  let isCounting = true;
  const count = async () => {
    try {
      for (let i = 0; i < UPDATES; i++) await query("UPDATE c SET n = n + 1");
    } finally {
      isCounting = false;
    }
  };
  const keepInserting = async (sql) => {
    let rows = 0;
    for (; isCounting; rows++) await query(sql);
    return rows;
  };
  const [intoCounter, intoOther] = await Promise.all([
    keepInserting("INSERT INTO c VALUES (NULL)"),
    keepInserting("INSERT INTO other VALUES (1)"),
    count(),
  ]);
  return { intoCounter, intoOther };
}
