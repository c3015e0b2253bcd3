// Small documents in the formats that have recipes.

export const HOUSTON = { latitude: 29.76043, longitude: -95.36981 };
export const AROUND_HOUSTON = "29,-96 29,-95 30.5,-94.8 30.2,-96 29,-96";
export const AROUND_DALLAS = "32,-97.5 32,-96 33.5,-96 33.5,-97.5 32,-97.5";

export const inHours = (hours) => new Date(Date.now() + hours * 3_600_000).toISOString().replace(/\.\d+Z/, "+00:00");

export const info = (headline, severity, { polygon = AROUND_HOUSTON, expires = inHours(5) } = {}) =>
  `<info><language>en-US</language><event>${headline.split(" ")[0]}</event><severity>${severity}</severity>
   <expires>${expires}</expires><headline>${headline}</headline><instruction>Move to higher ground.</instruction>
   <area><areaDesc>The bayous</areaDesc><polygon>${polygon}</polygon></area></info>`;

export const alert = (id, infos, { status = "Actual", type = "Alert", after = "" } = {}) =>
  `<alert xmlns="urn:oasis:names:tc:emergency:cap:1.2"><identifier>${id}</identifier><status>${status}</status>
   <msgType>${type}</msgType><references>${after}</references>${infos}</alert>`;

/** Each is its magnitude, region and point. */
export function quakes(...list) {
  const entry = ([magnitude, region, point]) =>
    `<entry><id>${region}</id><title>M ${magnitude} - ${region}</title><georss:point>${point}</georss:point></entry>`;
  return `<feed xmlns="http://www.w3.org/2005/Atom" xmlns:georss="http://www.georss.org/georss">${list.map(entry).join("")}</feed>`;
}

export function news(...titles) {
  const item = (title) => `<item><guid>${title}</guid><title>${title}</title></item>`;
  return `<rss><channel><title>Town news</title><language>en</language>${titles.map(item).join("")}</channel></rss>`;
}

/** Each is its line and summary. */
export function situations(...list) {
  const situation = ([line, summary]) =>
    `<PtSituationElement><SituationNumber>${summary}</SituationNumber><Summary>${summary}</Summary>
     <Affects><Networks><AffectedLine><LineRef>City:Line:${line}</LineRef></AffectedLine></Networks></Affects></PtSituationElement>`;
  return `<Siri><SituationExchangeDelivery><Situations>${list.map(situation).join("")}</Situations></SituationExchangeDelivery></Siri>`;
}

export const rates = (dollar, yen = 160) =>
  `<rates><rate currency="USD" value="${dollar}"/><rate currency="JPY" value="${yen}"/><rate currency="CHF" value="0.94"/></rates>`;
