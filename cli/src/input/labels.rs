//! What the name of a column or the label of a row says of its numbers, in the common languages of spreadsheets.

const TOTALS: &str = "total totals subtotal sum summe gesamt gesamtsumme gesamtbetrag gesamtergebnis zwischensumme \
    endsumme insgesamt somme totale totaal subtotaal totalt summa suma soma razem celkem összesen yhteensä toplam \
    итого всего σύνολο 合計 合计 总计 總計 小計 小计 합계 총계 σ";
const AMOUNTS: &str = "amount amounts price cost payment balance total betrag preis summe montant prix importe monto \
    precio valor importo prezzo bedrag belopp beløb kwota částka сумма 金額 金额";
const IDS: &str = "id ids # no nr index invoice ref reference rechnung rechnungsnummer facture factura fattura factuur";

fn words(text: &str) -> Vec<String> {
    let is_break = |c: char| !c.is_alphanumeric() && c != '#';
    text.split(is_break).filter(|word| !word.is_empty()).map(str::to_lowercase).collect()
}

fn is_among(word: &str, list: &str) -> bool {
    list.split_whitespace().any(|known| known == word)
}

/// Whether `label` is such as `Total`, `Total due:` or `Grand total`.
pub(super) fn mentions_a_total(label: &str) -> bool {
    let words = words(label);
    words.first().is_some_and(|word| is_among(word, TOTALS)) || words.last().is_some_and(|word| word == "total")
}

/// Whether `label` can mean nothing but a total, unlike the customer `Total Energies`.
pub(super) fn is_a_total(label: &str) -> bool {
    match &words(label)[..] {
        [word] => is_among(word, TOTALS),
        [first, second] => is_among(first, "grand sub") && second == "total",
        _ => false,
    }
}

pub(super) fn names_amounts(name: &str) -> bool {
    words(name).iter().any(|word| is_among(word, AMOUNTS))
}

pub(super) fn names_ids(name: &str) -> bool {
    !names_amounts(name) && words(name).iter().any(|word| is_among(word, IDS))
}
