export interface Drag {
  move?(event: PointerEvent): void;
  drop?(event: PointerEvent): void;
  /** The button came up where it went down. */
  click?(event: PointerEvent): void;
  /** After any drag, one that Escape ends too. */
  end?(): void;
}

/** Pixels that a pointer may stray within a click. */
const slack = 4;

/** Follows a pointer from when it goes down. */
export function follow(down: PointerEvent, drag: Drag): void {
  const listening = new AbortController();
  const options = { signal: listening.signal, capture: true };
  let hasMoved = false;
  const end = (): void => {
    listening.abort();
    if (hasMoved) drag.end?.();
  };
  addEventListener(
    'pointermove',
    (event) => {
      hasMoved ||= Math.hypot(event.clientX - down.clientX, event.clientY - down.clientY) > slack;
      if (event.buttons === 0) end();
      else if (hasMoved) drag.move?.(event);
    },
    options,
  );
  addEventListener(
    'pointerup',
    (event) => {
      end();
      if (hasMoved) drag.drop?.(event);
      else drag.click?.(event);
    },
    options,
  );
  addEventListener('pointercancel', end, options);
  addEventListener('keydown', ({ key }) => key === 'Escape' && end(), options);
}
