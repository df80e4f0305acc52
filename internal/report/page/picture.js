// Runs after porcupine's script, in the frame, which has no access to the page.

function draw() {
  render(data)
  const legend = document.querySelector('#legend svg')
  Object.assign(legend.querySelector('text'), {textContent: 'Goroutine', style: 'font-size: 11px'})
  Object.assign(legend.style, {width: '530px', height: '16px', display: 'block'})

  // A history that is a little too wide is scaled down; a longer one scrolls.
  const drawing = document.querySelector('#canvas svg')
  const [width, height] = [drawing.width.baseVal.value, drawing.height.baseVal.value]
  const scale = Math.min(1, Math.max((innerWidth - 36) / width, 0.65))
  drawing.setAttribute('viewBox', `0 0 ${width} ${height}`)
  Object.assign(drawing.style, {width: width * scale + 'px', height: height * scale + 'px'})
  scrollTo(document.querySelector('.linearization-invalid')?.getBoundingClientRect().left - innerWidth / 2, 0)
  parent.postMessage({height: drawing.getBoundingClientRect().bottom}, '*')
}

// Porcupine measures its text, which it cannot do until the frame has a size.
if (innerWidth > 0) draw()
else addEventListener('resize', draw, {once: true})

// A click here takes the keyboard from the page, which is still to step.
addEventListener('keydown', (event) => {
  if (!event.ctrlKey && !event.metaKey && !event.altKey) parent.postMessage({key: event.key}, '*')
})
