<qgis version="3.22.0" styleCategories="Symbology">
  <renderer-v2 type="singleSymbol">
    <symbols>
      <symbol name="0" type="line" alpha="1" clip_to_extent="0">
        <layer class="SimpleLine" enabled="1">
          <Option type="Map"><Option name="line_color" type="QString" value="155,90,220,90"/><Option name="line_width" type="QString" value="2.6"/><Option name="line_style" type="QString" value="solid"/></Option>
        </layer>
      </symbol>
    </symbols>
  </renderer-v2>
</qgis>
