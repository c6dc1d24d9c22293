'use strict';

/** Draws a bar for each count in `figure`. Heights are logarithmic, so that a rare value shows. */
function drawHistogram(figure, {label, bounds, counts}) {
  const most = Math.max(1, ...counts);
  const bars = counts.map((count, i) => make('div', {className: 'bin'},
    make('span', {}, count > 0 ? String(count) : ''),
    make('div', {className: 'bar', style: `height: ${80 * Math.log1p(count) / Math.log1p(most)}px`}),
    make('span', {}, `\u2264 ${shortNumber(bounds[i])}`)));
  figure.replaceChildren(make('figcaption', {}, label), make('div', {className: 'bins'}, ...bars));
  figure.hidden = counts.length === 0;
}
