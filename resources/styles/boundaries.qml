<qgis version="3.22.0" styleCategories="Symbology">
  <renderer-v2 type="categorizedSymbol" attr="status">
    <categories>
      <category value="reference" label="on the reference" symbol="0" render="true"/>
      <category value="seam" label="on a seam" symbol="1" render="true"/>
      <category value="free" label="not snapped" symbol="2" render="true"/>
    </categories>
    <symbols>
      <symbol name="0" type="line" alpha="1" clip_to_extent="0">
        <layer class="SimpleLine" enabled="1">
          <Option type="Map"><Option name="line_color" type="QString" value="0,158,115,255"/><Option name="line_width" type="QString" value="0.5"/><Option name="line_style" type="QString" value="solid"/></Option>
        </layer>
      </symbol>
      <symbol name="1" type="line" alpha="1" clip_to_extent="0">
        <layer class="SimpleLine" enabled="1">
          <Option type="Map"><Option name="line_color" type="QString" value="0,114,178,255"/><Option name="line_width" type="QString" value="0.7"/><Option name="line_style" type="QString" value="solid"/></Option>
        </layer>
      </symbol>
      <symbol name="2" type="line" alpha="1" clip_to_extent="0">
        <layer class="SimpleLine" enabled="1">
          <Option type="Map"><Option name="line_color" type="QString" value="230,159,0,255"/><Option name="line_width" type="QString" value="0.5"/><Option name="line_style" type="QString" value="solid"/></Option>
        </layer>
      </symbol>
    </symbols>
  </renderer-v2>
</qgis>
