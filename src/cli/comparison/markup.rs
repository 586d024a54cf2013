//! Users' text in a page.

/// `text` as it can stand between tags or in a quoted attribute.
pub fn escaped(text: &str) -> String {
    let mut safe = String::new();
    for character in text.chars() {
        match character {
            '&' | '<' | '>' | '"' | '\'' => safe += &format!("&#{};", u32::from(character)),
            control if control.is_control() => safe.extend(control.escape_debug()),
            other => safe.push(other),
        }
    }
    safe
}

/// Our own `text`, in which a line may break between a spec's settings, and not within `k = 32`.
pub fn sentence(text: &str) -> String {
    escaped(text).replace(" = ", "&nbsp;=&nbsp;").replace(',', ",<wbr>")
}
