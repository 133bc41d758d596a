import { readFileSync, rmSync } from 'node:fs';
import { expect, it } from 'vitest';
import { describeInBrowser } from '../support/browser.ts';
import { startPulse } from '../support/daemon.ts';
import { markdown } from '../support/home.ts';
import { HOSTILE, startLife } from '../support/made-up-life.ts';

describeInBrowser('Life and the wiki', (visit) => {
  it('shows each kind of file in its own view', async () => {
    const page = await visit(await startLife(), '/life/books');
    await page.button('Rating').click();
    expect(await page.locator('td.rating').allInnerTexts()).toEqual(['★ 10', '★ 9', '★ 6', '★ 3', '']);
    await page.expectAccessible();

    await page.turnTo('/life/Beliefs.md');
    await page.link('On money').click();
    expect(await page.locator('h2:target').innerText()).toBe('On money');
    await page.expectAccessible();

    await page.turnTo('/life/Contacts.md');
    await page.shows(/Who to call first.*Dentist\t555-0142, mornings only/s);

    await page.goto('/health');
    await page.shows(/Sleep first.*Labs\s+1 file.*Fitness/s);
    await page.expectAccessible();
    await page.link('fitness').click();
    await page.shows('along the canal');

    await page.turnTo('/goals');
    await page.shows(/G1\s+Run 10 km.*Health\s+CURRENT\s+Running 4 km.*IDEAL\s+An easy 10 km/s);
    await page.expectAccessible();
  });

  it('shows a new file and category with no reload, and keeps their names and text as text', async () => {
    const pulse = await startLife();
    const page = await visit(pulse, '/life');
    await page.shows('Taste');

    const name = '<img src=x onerror=alert(4)> 100% #1?';
    pulse.home.write(`USER/${name}.md`, markdown({ category: 'travel', kind: 'narrative' }, HOSTILE));
    await page.link(name).waitFor();
    await page.expectAccessible();
    await page.link('Travel').click();
    await page.shows(/^LIFE\s+Travel/m);
    await page.link(name).click();
    await page.locator('.prose', { hasText: HOSTILE }).waitFor();
    expect(await page.locator('main img, main script, main a[href^="javascript"]').count()).toBe(0);

    await page.turnTo('/life/c/travel');
    await page.getByLabel('Name of a new file').fill('Lisbon');
    await page.button('Create').click();
    await page.button('Save').click();
    await page.shows('Nothing is written here yet');
    expect((await pulse.read('/api/user/files/Lisbon.md')).category).toBe('travel');
  });

  it('edits in place, and shows a conflict instead of overwriting', async () => {
    const pulse = await startLife();
    const page = await visit(pulse, '/life/Ideal.md', { mayLog: /412|404/ });
    const edit = async (text) => {
      await page.button('Edit').click();
      await page.getByRole('textbox').fill(text);
    };
    await edit('# Ideal\n\nFirst.\n');
    await page.button('Save').click();
    await page.locator('.prose', { hasText: 'First.' }).waitFor();

    await edit('# Ideal\n\nMine.\n');
    pulse.home.write('USER/Ideal.md', '# Ideal\n\nTheirs.\n');
    await page.reload();
    await page.button('Save').click();
    await page.shows('changed while you were editing');
    expect(await page.locator('.diff :is(del, ins)').allInnerTexts()).toEqual(['Theirs.', 'Mine.']);
    expect(pulse.home.read('USER/Ideal.md')).toContain('Theirs.');
    await page.expectAccessible();

    rmSync(pulse.home.path('USER/Ideal.md'));
    await page.button('Replace it with my version').click();
    await page.shows('was deleted while you were editing');
    await page.button('Replace it with my version').click();
    await expect.poll(() => pulse.home.read('USER/Ideal.md')).toBe('# Ideal\n\nMine.\n');
  });

  it('previews what publishing would reveal, and then publishes just that', async () => {
    const pulse = await startLife();
    const page = await visit(pulse, '/life/Books.md');
    const revealed = () => page.locator('.revealed').textContent();
    await page.button('Publish preview').click();
    await expect.poll(revealed).toContain('Middlemarch');
    expect(await revealed()).not.toContain('guilty');
    await page.expectAccessible();

    await page.button('Summary').click();
    await expect.poll(revealed).not.toContain('Middlemarch');
    const {
      entry: { text: _, ...entry },
    } = await pulse.read('/api/user/publish-preview/Books.md?publish=daemon-summary');
    await page.button('Publish exactly this').click();
    await page.shows('summary published');
    expect(await pulse.read('/api/user-index?filter=publish')).toContainEqual({
      ...entry,
      size_bytes: readFileSync(pulse.home.path('USER/Books.md')).length,
    });

    await page.turnTo('/publishing');
    await page.shows(/Books\.md.*Cello Suites/s);
  });

  it('previews the whole text that `pulse publish` would write, not just its start', async () => {
    const pulse = await startLife();
    const page = await visit(pulse, '/life/Beliefs.md');
    await page.button('Publish preview').click();
    const previewed = await page.locator('.revealed > pre').textContent();
    expect(previewed).toContain('Enough is a number');

    await page.button('Publish exactly this').click();
    await page.shows('level now');
    expect((await pulse.read('/api/publish/preview')).entries).toContainEqual(
      expect.objectContaining({ path: 'Beliefs.md', content: previewed }),
    );
    await page.turnTo('/publishing');
    await page.shows('Enough is a number');
  });

  it('shows the tier, and edits the security patterns and rules', async () => {
    const pulse = await startLife();
    const page = await visit(pulse, '/life');
    await page.getByText('What would raise it').click();
    await page.shows(/\.life tier [IVX]+.*Life\/Consent\.md/s);

    await page.turnTo('/security');
    for (const pattern of ['mkfs', 'rm -rf']) {
      await page.getByLabel('A new pattern').fill(pattern);
      await page.button('Add pattern').click();
      await page.button(`Edit ${pattern}`).waitFor();
    }
    await page.button('Delete mkfs').click();
    await page.getByRole('textbox', { name: 'Rules in plain words' }).fill('Never on Sundays.');
    await page.button('Save rules').click();

    await expect
      .poll(() => pulse.read('/api/security'))
      .toMatchObject({ blocked: [{ pattern: 'rm -rf' }], securityRules: 'Never on Sundays.' });
    await page.expectAccessible();
  });

  it('searches the wiki, and follows its links, backlinks and graph', async () => {
    const page = await visit(await startLife(), '/wiki');
    await page.getByLabel('Search the wiki').fill('starch');
    await page.shows('wheat starch');
    await page.link('Reversible repair').click();
    await page.shows(/Backlinks.*Overview.*The paper mill/s);
    await page.expectAccessible();
    await page.link('gerardus-mercator').click();
    await page.shows('projection of 1569');

    await page.turnTo('/wiki/graph');
    await page.shows('5 pages and 6 links');
    await page.expectAccessible();
    await page.link('Backups').locator('circle').click();
    await page.shows('disk in the hall');
  });

  it("draws only the 150 most linked pages of the wiki's graph, and says so", async () => {
    const pages = Array.from({ length: 150 }, (_, n) => [`DOCUMENTATION/Page${n}.md`, '[[Zenith]]']);
    const pulse = await startPulse({
      files: { ...Object.fromEntries(pages), 'DOCUMENTATION/Zenith.md': '' },
    });
    const page = await visit(pulse, '/wiki/graph');

    await page.shows('151 pages and 150 links. The 150 most linked are shown.');
    expect([await page.locator('svg.graph circle').count(), await page.link('Zenith').count()]).toEqual([
      150, 1,
    ]);
  });
});
