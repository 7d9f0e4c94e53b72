// Each pass, seen through EXPLAIN. That answers stay right is the differential test's job.
import { open } from "../../mod.ts";
import { assert } from "../support/assert.ts";

async function withFleet() {
  const db = await open();
  await db.query(`CREATE TABLE fix (vid i32, t i32, speed f64);
    CREATE TABLE car (vid i32, name str, depot i32);
    CREATE TABLE depot (depot i32, town str);
    INSERT INTO fix SELECT num % 100, num, num % 90 FROM const.sequence(200000);
    INSERT INTO car SELECT num, 'car', num % 5 FROM const.sequence(100);
    INSERT INTO depot SELECT num, 'town' FROM const.sequence(5)`);
  return db;
}

const PLANS = {
  "constants are folded, and only the columns used are read": [
    "SELECT vid FROM fix WHERE t > 2 * 30 AND 1 = 1",
    `project vid
       filter (t > 60)
         scan main.fix (vid, t) skipping by t`,
  ],
  "a filter goes through a WITH query and a grouping": [
    "WITH top AS (SELECT vid, max(speed) m FROM fix GROUP BY vid) SELECT m FROM top WHERE vid = 7 AND m > 1",
    `project m
       project m
         project MAX AS m
           filter (MAX > 1.0)
             aggregate MAX(speed) by vid
               filter (vid = 7)
                 scan main.fix (vid, speed) skipping by vid`,
  ],
  "a comma join follows its links, and the largest table streams": [
    "SELECT town FROM depot d, fix f, car c WHERE f.vid = c.vid AND c.depot = d.depot",
    `project town
       inner hash join on vid = vid
         scan main.fix (vid)
         project vid, town
           inner hash join on depot = depot
             scan main.car (vid, depot)
             scan main.depot (depot, town)`,
  ],
  "a sort under a limit keeps only the top": [
    "SELECT t FROM fix ORDER BY t DESC LIMIT 3 OFFSET 2",
    `limit 3 offset 2
       top 5 by t DESC
         project t
           scan main.fix (t)`,
  ],
  "NOT EXISTS becomes an anti join": [
    "SELECT name FROM car WHERE NOT EXISTS (SELECT * FROM fix WHERE vid = car.vid AND speed > 80)",
    `project name
       anti hash join on vid = vid
         scan main.car (vid, name)
         project vid
           filter (speed > 80.0)
             scan main.fix (vid, speed) skipping by speed`,
  ],
  "a correlated IN becomes a semi join": [
    "SELECT name FROM car WHERE depot IN (SELECT t FROM fix WHERE vid = car.vid)",
    `project name
       semi hash join on vid = vid, depot = t
         scan main.car (vid, name, depot)
         scan main.fix (vid, t)`,
  ],
  "a join on inequalities searches a sorted side": [
    "SELECT name FROM fix JOIN car ON t BETWEEN car.vid AND depot",
    `project name
       inner range join where ((t >= vid) AND (t <= depot))
         scan main.fix (t)
         scan main.car (vid, name, depot)`,
  ],
  "an equality in every branch of an OR makes a hash join": [
    "SELECT name FROM fix f, car c WHERE (f.vid = c.vid AND t = 1) OR (f.vid = c.vid AND depot = 2)",
    `project name
       inner hash join on vid = vid where (((vid = vid) AND (t = 1)) OR ((vid = vid) AND (depot = 2)))
         scan main.fix (vid, t)
         scan main.car (vid, name, depot)`,
  ],
  "a row IN a subquery becomes a semi join": [
    "SELECT name FROM car WHERE (vid, depot) IN (SELECT vid, t FROM fix)",
    `project name
       semi hash join on vid = vid, depot = t
         scan main.car (vid, name, depot)
         with candidates (vid, t)
           project vid, t
             project vid, t
               scan main.fix (vid, t)`,
  ],
  "a correlated aggregate becomes a grouping": [
    "SELECT (SELECT count(*) FROM fix WHERE vid = car.vid) AS n FROM car",
    `project COALESCE(COUNT, 0) AS n
       left hash join on vid = vid
         scan main.car (vid)
         aggregate COUNT() by vid
           scan main.fix (vid)`,
  ],
};

Deno.test("the optimiser", async (t) => {
  await using db = await withFleet();
  for (const [name, [sql, plan]] of Object.entries(PLANS)) {
    await t.step(name, async () => {
      const { rows } = await db.query(`EXPLAIN ${sql}`);
      assert.equal(
        rows.map(([line]) => line.trimEnd()).join("\n"),
        plan.replace(/^ {5}/gm, ""),
      );
    });
  }

  await t.step(
    "any other correlated subquery still reads its table once",
    async () => {
      const { rows, stats } = await db.query(`SELECT sum(
      (SELECT t FROM fix WHERE vid = car.vid ORDER BY t DESC LIMIT 1)) FROM car`);
      assert.deepEqual(rows, [[199_949.5 * 100]]);
      assert.equal(stats.rowsRead, 200_100);
    },
  );

  await t.step("EXPLAIN ANALYZE counts rows and chunks", async () => {
    const { columns, rows } = await db.query(
      "EXPLAIN ANALYZE SELECT vid, max(t) FROM fix WHERE t < 500 GROUP BY vid",
      [],
      { readOnly: true },
    );
    assert.deepEqual(
      columns.map(({ name }) => name),
      ["plan", "rows", "ms", "chunks_read", "chunks_skipped"],
    );
    assert.deepEqual(rows.map((row) => row[1]).slice(0, 3), [100, 100, 500]);
    assert.equal(typeof rows[0][2], "number");
    const [, , , read, skipped] = rows.at(-1);
    assert.ok(read === 2 && skipped >= 4, `read ${read}, skipped ${skipped}`);
  });
});
