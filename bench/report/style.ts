export const PAGE_STYLE = `
body { max-width: 58rem; margin: 2.5rem auto; padding: 0 1.25rem; color: #1f2430; background: white;
  font: 15px/1.55 system-ui, Helvetica, Arial, sans-serif; }
h1 { font-size: 1.8rem; line-height: 1.2; }
h2 { margin-top: 2.75rem; padding-bottom: 0.3rem; border-bottom: 1px solid #d8dce3; font-size: 1.3rem; }
p { white-space: pre-line; }
nav { display: flex; flex-wrap: wrap; gap: 0.25rem 1.25rem; }
a { color: #0072b2; text-decoration: none; }
.highlights { display: grid; grid-template-columns: repeat(auto-fit, minmax(11rem, 1fr)); gap: 0.75rem; margin: 1.25rem 0; }
.highlights div { display: grid; align-content: start; padding: 0.75rem 1rem; border-radius: 6px; background: #f2f5f9; }
.highlights strong { font-size: 1.6rem; }
.highlights span, small, figcaption { color: #515a69; font-size: 0.87rem; }
.scroll { overflow-x: auto; }
figure { margin: 1.5rem 0; }
table { margin: 0.75rem 0; border-collapse: collapse; font-size: 0.9rem; }
th, td { padding: 0.3rem 0.7rem; border-bottom: 1px solid #e6e9ee; text-align: left; vertical-align: top; }
th { border-bottom-color: #8b93a1; vertical-align: bottom; }
.number { text-align: right; font-variant-numeric: tabular-nums; }
details { margin: 0.75rem 0; }
summary { color: #0072b2; cursor: pointer; }
@media print { nav { display: none; } figure, tr { break-inside: avoid; } }
`;
