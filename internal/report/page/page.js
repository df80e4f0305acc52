'use strict'
// Shows the content that content.go describes. Text is only ever set as text.

const byID = (id) => document.getElementById(id)
const content = JSON.parse(byID('content').textContent)

const rowHeight = 22 // --row in page.css
const numberWidth = 52 // of the column of step numbers
const placeWidth = 170 // kept for the column of source lines
const deedWidth = 260 // kept for the text of the last lane
const maxLanes = 10 // beyond that, each row names its goroutine
const maxCast = 200 // how many goroutines are described
const palette = ['#5f6874', '#0b6bcb', '#b4530a', '#1a7f4b', '#8a3fc1', '#0d7d8a', '#b8327a', '#6b7411']

let rows = [] // content.Brief or content.All
let goroutines = [] // those that have a row
let current = 0 // the chosen row

function element(tag, className, ...children) {
  const made = document.createElement(tag)
  made.className = className
  made.append(...children)
  return made
}

function paint(made, goroutine) {
  made.style.setProperty('--goroutine', palette[goroutine % palette.length] ?? 'transparent')
  return made
}

const label = (at) => (at.File ? `${content.Files[at.File - 1].Name}:${at.Line}` : '')
const samePlace = (a, b) => a.File === b.File && a.Line === b.Line
const shortName = (goroutine) => content.Goroutines[goroutine].Name.replace('goroutine ', 'g').replace('the ', '')

const describe = ({Function, Starter}) => (Starter ? `${Function}, started by ${Starter}` : Function)

function link(at, follow) {
  const button = element('button', 'place', label(at))
  button.onclick = follow
  return button
}

// The account of the failure.

function showAccount() {
  byID('title').textContent = content.Title[0].toUpperCase() + content.Title.slice(1)
  const texts = {
    test: content.Test, origin: content.Origin, subject: content.Subject,
    replay: content.Replay, saved: content.Saved, log: content.Log, go: content.Go,
  }
  for (const [id, text] of Object.entries(texts)) {
    byID(id).textContent = text
    if (text) byID(id).parentElement.hidden = false
  }
  for (const {Form, Text, At} of content.Remarks ?? []) {
    const remark = element({sentence: 'p', item: 'div', quotation: 'pre'}[Form], '', element('span', '', Text))
    if (At.File) remark.append(link(At, () => visit(At, Text)))
    byID('remarks').append(remark)
  }
  for (const {Title, Calls} of content.Scenario ?? []) {
    const calls = Calls.map((call) => element('div', call.Suspect ? 'wrong' : '', call.Text))
    byID('scenario').append(element('div', '', element('div', 'place', Title), ...calls))
    byID('scenario').parentElement.hidden = false
  }
  if (content.Picture) {
    byID('history').hidden = false
    byID('picture').srcdoc = content.Picture
  }
}

// visit goes to the step that a remark speaks of, or failing that to its line.
function visit(at, text) {
  const there = (row) => samePlace(row.At, at)
  const theirs = (row) => there(row) && text.startsWith(content.Goroutines[row.Goroutine]?.Name + ' ')
  for (const index of [rows.findIndex((row) => row.Key && theirs(row)), rows.findLastIndex(theirs), rows.findLastIndex(there)]) {
    if (index >= 0) return choose(index)
  }
  showSource(at)
}

// The schedule. It may have tens of thousands of rows, so only those in view exist.

// use shows the rows that bear on the failure, or all of them.
function use(list) {
  rows = list
  goroutines = [...new Set(rows.map((row) => row.Goroutine))].filter((g) => g >= 0).sort((a, b) => a - b)
  byID('rows').style.height = rows.length * rowHeight + 'px'
  byID('unfold').textContent = rows === content.All ? 'fold' : 'unfold everything'
  const described = goroutines.filter((g) => content.Goroutines[g].Function)
  byID('cast').parentElement.hidden = described.length === 0
  byID('cast').replaceChildren(...described.slice(0, maxCast).map((g) => {
    const about = content.Goroutines[g]
    const line = element('div', '', element('span', '', paint(element('b', '', shortName(g)), g), ' ', describe(about)))
    if (about.At.File) line.append(link(about.At, () => showSource(about.At)))
    return line
  }))
  showRows() // the headings decide how much room the rows have
}

// unfold changes between the two lists, and returns the row of the new one that is nearest to the chosen.
function unfold() {
  const was = rows[current]
  use(rows === content.All && content.Brief.length > 0 ? content.Brief : content.All)
  const same = (row) => row.Step === was.Step && row.Goroutine === was.Goroutine
  const found = [(row) => same(row) && row.Role === was.Role, same, (row) => row.Step >= was.Step]
    .map((test) => rows.findIndex(test)).find((index) => index >= 0)
  return found ?? rows.length - 1
}

function laneStart(goroutine) {
  const lane = goroutines.indexOf(goroutine)
  if (lane <= 0 || goroutines.length > maxLanes) return numberWidth
  const room = byID('schedule').clientWidth - numberWidth - placeWidth
  const width = Math.min(room / goroutines.length, (room - deedWidth) / (goroutines.length - 1))
  return numberWidth + Math.round(lane * Math.max(width, 28))
}

function makeRow(index) {
  const row = rows[index]
  const named = goroutines.length > maxLanes && row.Goroutine >= 0
  const deed = element('span', row.Key ? 'deed wrong' : 'deed', named ? shortName(row.Goroutine) + '  ' : '', row.Text)
  deed.style.marginLeft = laneStart(row.Goroutine) - numberWidth + 'px'
  deed.style.paddingLeft = 6 + 14 * Math.min(row.Depth ?? 0, 6) + 'px'
  const number = element('span', 'number', row.Role === 'step' && row.Step ? row.Step : '')
  const made = element('div', 'row ' + row.Role, number, paint(deed, row.Goroutine), element('span', 'place', label(row.At)))
  Object.assign(made, {id: 'row' + index, title: row.Text, role: 'option', ariaSelected: index === current, onclick: () => choose(index)})
  if (row.Role === 'fold' && rows !== content.All) made.onclick = () => { current = index; choose(unfold()) }
  if (named) made.title = [describe(content.Goroutines[row.Goroutine]), row.Text].filter(Boolean).join(': ')
  made.style.top = index * rowHeight + 'px'
  return made
}

function showRows() {
  const lanes = goroutines.length > maxLanes ? [] : goroutines
  const narrow = lanes.length > 1 && laneStart(lanes[1]) - laneStart(lanes[0]) < 110
  const startAt = (made, goroutine) => {
    made.style.left = laneStart(goroutine) + 'px'
    return made
  }
  byID('lanes').replaceChildren(...lanes.map((g, i) => {
    const about = content.Goroutines[g]
    const heading = element('div', '', element('span', '', narrow ? shortName(g) : about.Name), element('small', '', about.Function))
    heading.title = describe(about)
    if (i + 1 < lanes.length) heading.style.width = laneStart(lanes[i + 1]) - laneStart(g) + 'px'
    return startAt(heading, g)
  }))
  byID('lanes').hidden = lanes.length === 0
  byID('lanes').classList.toggle('described', lanes.some((g) => content.Goroutines[g].Function))

  const {scrollTop, clientHeight} = byID('schedule')
  const shown = lanes.map((g) => startAt(element('div', 'rail'), g))
  const end = Math.min(Math.ceil((scrollTop + clientHeight) / rowHeight) + 10, rows.length)
  for (let i = Math.max(Math.floor(scrollTop / rowHeight) - 10, 0); i < end; i++) shown.push(makeRow(i))
  byID('rows').replaceChildren(...shown)
}

function choose(index) {
  if (rows.length === 0) return
  current = Math.max(0, Math.min(index, rows.length - 1))
  const row = rows[current]
  const view = byID('schedule')
  const margin = 3 * rowHeight
  const top = current * rowHeight
  if (top - margin < view.scrollTop || top + rowHeight + margin > view.scrollTop + view.clientHeight) {
    const near = Math.abs(top - view.scrollTop - view.clientHeight / 2) < view.clientHeight / 2
    const edge = top - margin < view.scrollTop ? top - margin : top + rowHeight + margin - view.clientHeight
    view.scrollTop = near ? edge : top - view.clientHeight / 2
  }
  showRows()
  view.setAttribute('aria-activedescendant', 'row' + current)
  const steps = Math.max(...content.All.slice(-3).map((last) => last.Step))
  byID('position').textContent = `step ${row.Step.toLocaleString('en')} of ${steps.toLocaleString('en')}`
  showSource(row.At.File ? row.At : nearestPlace())
  byID('stack').replaceChildren(...content.Stacks[row.Stack].map(({Function, At}) =>
    element('div', '', element('span', '', Function), link(At, () => showSource(At)))))
}

// nearestPlace is for a row that has no line, such as the start or end of a call.
function nearestPlace() {
  const {Goroutine, Role, Step} = rows[current]
  const placed = (row) => row.Goroutine === Goroutine && row.At.File
  const ahead = rows.find((row, i) => i > current && placed(row))
  const behind = rows.findLast((row, i) => i < current && placed(row))
  return (Role === 'call' && ahead?.Step === Step ? ahead : behind ?? ahead)?.At ?? {}
}

// The source, with a mark where each goroutine last was.

function showSource(at) {
  byID('file').textContent = label(at)
  const lines = Object.entries(at.File ? content.Files[at.File - 1].Lines : {})
  if (lines.length === 0) {
    byID('source').replaceChildren(element('p', '', at.File ? 'This file could not be read.' : 'This row has no line of source.'))
    return
  }
  const standing = new Map()
  for (const row of rows.slice(0, current + 1)) {
    if (row.At.File && row.Goroutine >= 0) standing.set(row.Goroutine, row.At)
  }
  const marks = Map.groupBy([...standing].filter(([, place]) => place.File === at.File), ([, place]) => place.Line)
  const shown = []
  let last = 0
  for (const [key, text] of lines) {
    const number = Number(key)
    if (number > last + 1) shown.push(element('p', '', '...'))
    last = number
    const here = (marks.get(number) ?? []).slice(-2).map(([goroutine]) => paint(element('b', '', shortName(goroutine)), goroutine))
    shown.push(element('div', number === at.Line ? 'line here' : 'line',
      element('span', 'standing', ...here), element('span', 'number', key), element('span', 'code', text)))
  }
  const view = byID('source')
  view.replaceChildren(...shown)
  view.scrollTop = (view.querySelector('.here')?.offsetTop ?? 0) - view.clientHeight / 2
}

// The keyboard.

// seek returns the nearest row in a direction that passes a test, or else fallback.
function seek(direction, test, fallback = current) {
  for (let i = current + direction; i >= 0 && i < rows.length; i += direction) {
    if (test(rows[i])) return i
  }
  return fallback
}

const isSwitch = (row) => row.Role === 'switch'
const isWrong = (row) => row.Key
const isTheirs = (row) => row.Goroutine === rows[current].Goroutine
const screenful = () => Math.floor(byID('schedule').clientHeight / rowHeight) - 1
const moves = new Map(Object.entries({
  'ArrowDown ArrowRight j': () => current + 1,
  'ArrowUp ArrowLeft k': () => current - 1,
  PageDown: () => current + screenful(),
  PageUp: () => current - screenful(),
  Home: () => 0,
  End: () => rows.length - 1,
  n: () => seek(1, isSwitch),
  p: () => seek(-1, isSwitch),
  g: () => seek(1, isTheirs),
  G: () => seek(-1, isTheirs),
  w: () => seek(1, isWrong, firstWrong()),
  u: unfold,
}).flatMap(([keys, move]) => keys.split(' ').map((key) => [key, move])))

// firstWrong returns the first row that is part of what is wrong, or is at the line to blame.
function firstWrong() {
  const index = rows.findIndex(isWrong)
  return index >= 0 ? index : Math.max(rows.findLastIndex((row) => samePlace(row.At, content.Fault)), 0)
}

function press(key) {
  if (!moves.has(key) || rows.length === 0) return false
  choose(moves.get(key)())
  return true
}

addEventListener('keydown', (event) => {
  if (!event.ctrlKey && !event.metaKey && !event.altKey && press(event.key)) event.preventDefault()
})
addEventListener('message', ({source, data}) => {
  const tooltipRoom = 40
  if (source !== byID('picture').contentWindow) return
  if (data.height) byID('picture').style.height = Number(data.height) + tooltipRoom + 'px'
  press(data.key)
})
addEventListener('resize', showRows)
byID('schedule').addEventListener('scroll', showRows)
for (const button of document.querySelectorAll('nav button')) button.onclick = () => press(button.dataset.key)

showAccount()
use(content.Brief.length > 0 ? content.Brief : content.All)
document.querySelector('main').hidden = rows.length === 0
choose(firstWrong())
if (rows[current]?.Own.File) showSource(rows[current].Own)
byID('schedule').focus({preventScroll: true})
