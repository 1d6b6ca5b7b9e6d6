//! Many short lists in one allocation.

const END: u32 = u32::MAX;

/// A list for each small integer. The newest item comes first.
pub struct Lists<T> {
    heads: Vec<u32>,
    cells: Vec<(T, u32)>,
}

/// A place in a list that stays valid while lists grow.
pub struct Cursor(u32);

impl<T> Default for Lists<T> {
    fn default() -> Self {
        Lists { heads: Vec::new(), cells: Vec::new() }
    }
}

impl<T: Copy> Lists<T> {
    pub fn push(&mut self, list: u32, item: T) {
        let list = list as usize;
        if self.heads.len() <= list {
            self.heads.resize(list + 1, END);
        }
        self.cells.push((item, self.heads[list]));
        self.heads[list] = self.cells.len() as u32 - 1;
    }

    pub fn start(&self, list: u32) -> Cursor {
        Cursor(self.heads.get(list as usize).copied().unwrap_or(END))
    }

    pub fn next(&self, cursor: &mut Cursor) -> Option<T> {
        let &(item, next) = self.cells.get(cursor.0 as usize)?;
        cursor.0 = next;
        Some(item)
    }

    pub fn iter(&self, list: u32) -> impl Iterator<Item = T> {
        let mut cursor = self.start(list);
        std::iter::from_fn(move || self.next(&mut cursor))
    }

    pub fn item_count(&self) -> usize {
        self.cells.len()
    }
}
